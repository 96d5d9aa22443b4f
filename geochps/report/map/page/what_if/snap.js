// The nearest place on the streets. A place is a segment and a fraction of it, with its grid position.

const SAME_DISTANCE = 0.5; // grid pixels
const STEPS_PER_CELL = 3;

export class StreetIndex {
  // Only the segments that are `attachable` can be found.
  /** @param {Streets} streets */
  constructor(streets) {
    const { x, y, counts, ends, attachable } = streets;
    const least = (/** @type {Float64Array} */ values) => values.reduce((a, b) => Math.min(a, b));
    const most = (/** @type {Float64Array} */ values) => values.reduce((a, b) => Math.max(a, b));
    const [left, top] = [least(x), least(y)];
    const [width, height] = [most(x) - left + 1, most(y) - top + 1];
    const size = Math.max(Math.sqrt((width * height * STEPS_PER_CELL) / x.length), (width + height) / 2000);
    const [columns, rows] = [Math.floor(width / size) + 1, Math.floor(height / size) + 1];
    this.streets = streets;
    this.left = left;
    this.top = top;
    this.size = size;
    this.columns = columns;
    this.rows = rows;
    this.cells = /** @type {number[][]} */ (new Array(columns * rows));
    this.segmentOf = new Int32Array(x.length);
    ends.forEach((end, segment) => {
      if (!attachable[segment]) return;
      for (let step = end - counts[segment]; step < end - 1; step++) {
        this.segmentOf[step] = segment;
        for (
          let row = this.row(Math.min(y[step], y[step + 1]));
          row <= this.row(Math.max(y[step], y[step + 1]));
          row++
        ) {
          for (
            let column = this.column(Math.min(x[step], x[step + 1]));
            column <= this.column(Math.max(x[step], x[step + 1]));
            column++
          ) {
            (this.cells[row * columns + column] ??= []).push(step);
          }
        }
      }
    });
  }

  /** @param {number} x */
  column(x) {
    return Math.min(this.columns - 1, Math.max(0, Math.floor((x - this.left) / this.size)));
  }

  /** @param {number} y */
  row(y) {
    return Math.min(this.rows - 1, Math.max(0, Math.floor((y - this.top) / this.size)));
  }

  // The nearest step, from one vertex to the next, of any segment but `except`.
  /** @param {number} px @param {number} py */
  nearestStep(px, py, except = -1) {
    const { x, y } = this.streets;
    const [column, row] = [this.column(px), this.row(py)];
    const best = { step: -1, share: 0, distance: Infinity };
    const rings = Math.max(this.columns, this.rows);
    for (let ring = 0; ring < rings && best.distance > (ring - 1) * this.size; ring++) {
      for (let r = Math.max(0, row - ring); r <= Math.min(this.rows - 1, row + ring); r++) {
        const stride = Math.abs(r - row) === ring ? 1 : 2 * ring;
        for (let c = column - ring; c <= column + ring; c += stride) {
          const steps = c >= 0 && c < this.columns && this.cells[r * this.columns + c];
          if (!steps) continue;
          for (const step of steps) {
            const dx = x[step + 1] - x[step];
            const dy = y[step + 1] - y[step];
            const along = ((px - x[step]) * dx + (py - y[step]) * dy) / (dx * dx + dy * dy || 1);
            const share = Math.min(1, Math.max(0, along));
            const distance = Math.sqrt((x[step] + share * dx - px) ** 2 + (y[step] + share * dy - py) ** 2);
            if (distance < best.distance && this.segmentOf[step] !== except)
              Object.assign(best, { step, share, distance });
          }
        }
      }
    }
    return best;
  }

  /** @param {number} x @param {number} y */
  nearestSegment(x, y) {
    return this.segmentOf[this.nearestStep(x, y).step];
  }

  // A segment's tail (0) or head (1).
  /** @param {number} segment @param {number} fraction */
  end(segment, fraction) {
    const { x, y, counts, ends } = this.streets;
    const vertex = fraction ? ends[segment] - 1 : ends[segment] - counts[segment];
    return { segment, fraction, x: x[vertex], y: y[vertex] };
  }

  // A corner within `pull` grid pixels of the nearest place is taken instead.
  /** @param {XY} point @param {number} pull */
  snap(point, pull) {
    const { x, y, counts, ends } = this.streets;
    const { step, share } = this.nearestStep(point.x, point.y);
    const segment = this.segmentOf[step];
    let [behind, whole] = [0, 0];
    for (let i = ends[segment] - counts[segment]; i < ends[segment] - 1; i++) {
      const length = Math.hypot(x[i + 1] - x[i], y[i + 1] - y[i]);
      if (i === step) behind = whole + share * length;
      whole += length;
    }
    const foot = {
      x: x[step] + share * (x[step + 1] - x[step]),
      y: y[step] + share * (y[step + 1] - y[step]),
    };
    // Where two streets lie on each other, coordinates would not say which one is meant.
    const isAmbiguous = this.nearestStep(foot.x, foot.y, segment).distance < SAME_DISTANCE;
    if (isAmbiguous || Math.min(behind, whole - behind) <= pull)
      return this.end(segment, Number(behind > whole / 2));
    return { segment, fraction: behind / whole, ...foot };
  }
}
