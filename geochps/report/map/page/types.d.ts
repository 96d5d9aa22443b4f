// What the scripts hand to each other.

type PlanView = import("./view.js").PlanView;
type Router = import("./what_if/router.js").Router;
type Sentences = import("./what_if/sentences.js").Sentences;
type Trial = import("./what_if/trial.js").Trial;

// What unpack.js adds to a table.
interface Unpacked { x: Float64Array; y: Float64Array }
interface UnpackedLines { ends: Ints; boxes: Float64Array }

// Any element of the page's markup. A selector does not tell the checker which kind it finds.
type Part = HTMLElement & Pick<HTMLInputElement, "checked" | "disabled" | "max" | "value"> &
  Pick<HTMLSelectElement, "options" | "selectedIndex"> & Pick<HTMLTableSectionElement, "rows" | "deleteRow">;
type Content = string | Node;
type Facts = Record<string, Content | Content[]>;

type Pen = CanvasRenderingContext2D;
type Pair = [number, number];
type XY = { x: number; y: number };
type Frame = Record<"left" | "top" | "right" | "bottom" | "width" | "height" | "scale", number>;
type View = Exclude<keyof Classes, "blocks">;
type Cells = ReturnType<typeof import("./draw/wash.js").nearestStreets>;
type Corner = XY & { joined: Corner[] };
type Weighted = Pick<Points, "x" | "y" | "root" | "unit">;
type Disc = XY & { weight: number; heaviest: number };

type Place = Partial<XY & { node: number; segment: number; fraction: number; plot: number }>;
type PlacedSite = SiteTerms & { place: Place; isNew: boolean; isOpen: boolean; label?: string };
type Choice = SiteTerms & { title?: string };
type TrialSite = Site & PlacedSite & { objection?: string | null; choices?: Choice[]; heldSize?: string | null };
type PlanDemand = ReturnType<typeof import("./what_if/demand.js").unpackDemand>;
type Offer = ReturnType<typeof import("./what_if/serving/allocation.js").offerOf>;
type Served = ReturnType<typeof import("./what_if/serving/allocation.js").wholeLines>;
type Allocation = ReturnType<typeof import("./what_if/serving/allocation.js").allocate>;
type Figures = ReturnType<typeof import("./what_if/figures.js").measure>;
type FigureKey = Exclude<keyof Figures, "bySite" | "isAllowed">;
type Reference = { phrase: string; figures: Figures };
interface Shared {
  whatIf: WhatIf; ground: Ground; streets: Streets; gridZoom: number; router: Router;
  index: import("./what_if/snap.js").StreetIndex; plots: import("./what_if/plots.js").Plots | null;
  project: (at: L.LatLngExpression) => L.Point; unproject: (place: Place) => L.LatLng;
}
