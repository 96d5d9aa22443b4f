// The other half of packing.py.

/** @param {string} text */
async function unpackIntegers(text) {
  const binary = atob(text);
  const packed = new Uint8Array(binary.length);
  for (let i = 0; i < packed.length; i++) packed[i] = binary.charCodeAt(i);
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const n = planes.length / 4;
  const values = new Int32Array(n);
  for (let i = 0; i < n; i++) {
    const zigzag = planes[i] | (planes[n + i] << 8) | (planes[2 * n + i] << 16) | (planes[3 * n + i] << 24);
    values[i] = (zigzag >>> 1) ^ -(zigzag & 1);
  }
  return values;
}

/** @param {Ints} steps */
export function runningSum(steps) {
  let sum = 0;
  return steps.map((step) => (sum += step));
}

// A table with its `blocks` replaced by arrays. Places gain x and y; lines gain ends and boxes.
/** @type {<T>(packed: Packed<T>, blocks: string[]) => Promise<T>} */
export async function unpackTable(packed, blocks) {
  const table = /** @type {any} */ ({ ...packed });
  await Promise.all(
    Object.entries(packed.blocks).map(async ([name, position]) => {
      table[name] = await unpackIntegers(blocks[position]);
    }),
  );
  if (table.dx) {
    [table.x, table.y] = [table.dx, table.dy].map((steps) =>
      Float64Array.from(runningSum(steps), (sum) => sum / table.subpixels),
    );
  }
  if (table.counts) {
    table.ends = runningSum(table.counts);
    table.boxes = boxes(table);
  }
  return table;
}

// Left, top, right and bottom of each line.
/** @param {Lines} lines */
function boxes({ x, y, counts, ends }) {
  const all = new Float64Array(4 * ends.length);
  ends.forEach((end, line) => {
    let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
    for (let i = end - counts[line]; i < end; i++) {
      left = Math.min(left, x[i]);
      right = Math.max(right, x[i]);
      top = Math.min(top, y[i]);
      bottom = Math.max(bottom, y[i]);
    }
    all.set([left, top, right, bottom], 4 * line);
  });
  return all;
}

// The same object, with each of its parts that is a table unpacked.
/** @type {<T>(packed: PackedParts<T>, blocks: string[]) => Promise<T>} */
export async function unpackTables(packed, blocks) {
  const parts = Object.entries(packed).map(async ([name, part]) => [
    name,
    part?.blocks ? await unpackTable(part, blocks) : part,
  ]);
  return Object.fromEntries(await Promise.all(parts));
}
