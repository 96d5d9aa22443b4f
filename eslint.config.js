import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";

export default defineConfig(globalIgnores(["*", "!geochps/"]), {
  files: ["geochps/report/map/page/**/*.js"],
  extends: [js.configs.recommended],
  languageOptions: { ecmaVersion: 2022, globals: { ...globals.browser, L: "readonly" } },
  rules: {
    "array-callback-return": "error",
    "consistent-return": "error",
    eqeqeq: "error",
    "no-duplicate-imports": "error",
    "no-eval": "error",
    // Without its declaration, each of these would silently be the window's.
    "no-restricted-globals": ["error", "event", "length", "name", "open", "origin", "self", "status", "top"],
    // Users' text must stay text.
    "no-restricted-properties": [
      "error",
      ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property })),
    ],
    "no-shadow": "error",
    "no-var": "error",
    "one-var": ["error", "never"],
    "prefer-const": ["error", { destructuring: "all" }],
  },
});
