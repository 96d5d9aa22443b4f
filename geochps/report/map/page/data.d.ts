// What Python hands to the page, under the name of the module that writes it.
// tests/report/map/test_maps.py checks that both use the same keys.

// packing.py. A table's arrays are positions in the page's `blocks` until unpack.js has read them.
interface Table { blocks: Record<string, number> }
interface Packed<T> extends Table {}
type PackedParts<T> = { [Key in keyof T]: T[Key] extends Table ? Packed<T[Key]> : T[Key] };
type Ints = Int32Array;
interface Places extends Table, Unpacked { dx: Ints; dy: Ints; subpixels: number }
interface Lines extends Places, UnpackedLines { counts: Ints }

// maps.py and drawing.py
interface PageData {
  gridZoom: number; bounds: L.LatLngTuple[]; inMiles: boolean; shown: number; credits: string;
  scales: Scales; streets: Packed<Streets>; scenery: PackedParts<Scenery>;
  whatIf: PackedParts<WhatIf> | null; plans: Record<number, PackedParts<Plan>>; blocks: string[];
}
interface Streets extends Lines { roadClass: Ints; ferry: Ints; attachable: Ints; name: Ints; names: string[] }
interface Plan extends WhatIfPlan {
  sites: Site[]; streets: Classes; demand: Demand; leftOut: Points; routes: Routes; moves: number[][];
  alternatives: Alternatives; supply: SupplyPoint[]; supplyRoutes: Lines;
  best: { sites: SitePlace[]; closed: string[] } | null;
}
interface Classes extends Table { site: Ints; before: Ints; after: Ints; gain: Ints; reach?: Ints }
interface Points extends Places { root: Ints; unit: number }
interface Demand extends Points, Classes { diverted: Ints }
interface Routes extends Lines { site: Ints; level: Ints; levels: number; busiest: string }
interface Alternatives extends Places { site: Ints; count: number; street: Ints; names: string[] }

// colours.py
interface Scale { colours: string[]; ticks: string[]; unit: string; names: string[]; edges: number[] }
interface Scales { cost: Scale; gain: Scale & { loss: number }; reach: { colours: string[] } }
interface Colouring { colour: string; textColour: string }

// backdrop.py
interface Scenery { water: Lines; rivers: Lines; coast: Lines; cutOff: Lines; land: Lines; places: Towns }
interface Towns extends Places { rank: Ints; names: string[] }

// site_cards.py
interface SiteTerms { capacity: number | null; siteCost: number | null }
interface SitePlace extends SiteTerms { title: string; at: L.LatLngTuple }
interface Site extends SitePlace, Colouring {
  label: string; isNew: boolean; isClosed: boolean; full: string | null; facts: Facts;
}
interface SupplyPoint { title: string; at: L.LatLngTuple; facts: Facts }

// routing_tables.py
interface RoutingTables {
  network: Network; out: LegTable | null; back: LegTable | null; legs: ("out" | "back")[];
  demand: Table & { segment: Ints; fraction: Ints; fractionSteps: number }; supplyNodes: number[];
}
interface Network extends Table {
  endNodes: Ints; forward: Ints; backwardExtra: Ints; costStep: number; isAllowed: Ints; isCandidate: Ints;
}
interface LegTable extends Table {
  nodeCount: number; reversed: boolean; entry: Ints; exit: Ints; arrival: Ints; crossable: Ints;
  tail: Ints; head: Ints; side: Ints;
}
interface Amounts extends Table { weight: Ints; load: Ints; leastLog: number; logSteps: number }

// what_if.py
interface WhatIf extends RoutingTables {
  terms: Terms; newSite: SiteTerms; palette: Colouring[]; columns: Record<keyof SiteTerms, string | null>;
  hasCandidateList: boolean; candidates: Places; excluded: Lines; besideMetres: number;
  rows: Row[]; aims: FigureKey[]; units: Units;
}
interface WhatIfPlan {
  amounts: Amounts; nodes: number[]; phrase: string; isProved: boolean; withCapacities: string;
}
interface Terms {
  within: number | null; maxTrip: number | null; supplyRate: number; unitCost: number | null;
  hasCapacities: boolean; loadsOnlyInReach: boolean; choosesClosures: boolean;
}
interface Row { key: FigureKey; name: string; kind: "trip" | "share" | "money"; phrase: string }
interface Units { small: [number, string]; large: [number, string]; from: number; decimals: number }
