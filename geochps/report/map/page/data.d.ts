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
  whatIf: PackedParts<WhatIf> | null; plans: Record<number, PackedParts<Plan>>;
  grounds: PackedParts<Ground>[]; blocks: string[];
}
interface Streets extends Lines { roadClass: Ints; ferry: Ints; attachable: Ints; name: Ints; names: string[] }
interface Plan extends WhatIfPlan {
  sites: Site[]; streets: Classes; demand: Demand; leftOut: Points; outside: Points; routes: Routes; moves: number[][];
  alternatives: Alternatives; supply: SupplyPoint[]; supplyRoutes: Lines;
  ground: number; tours: Tours | null; best: { sites: SitePlace[]; closed: string[] } | null;
}
interface Classes extends Table { site: Ints; before: Ints; after: Ints; gain: Ints; reach?: Ints }
interface Points extends Places { root: Ints; unit: number }
interface Demand extends Points, Classes { diverted: Ints }
interface Routes extends Lines { site: Ints; level: Ints; levels: number; busiest: string }
interface Tours extends Lines { site: Ints; names: string[] }
interface Alternatives extends Places { site: Ints; count: number; street: Ints; names: string[] }

// colours.py
interface Scale { colours: string[]; ticks: string[]; unit: string; names: string[]; edges: number[] }
interface Scales { cost: Scale; gain: Scale & { loss: number }; reach: { colours: string[] } }
interface Colouring { colour: string; textColour: string }

// backdrop.py
interface Scenery { water: Lines; rivers: Lines; coast: Lines; cutOff: Lines; places: Towns }
interface Towns extends Places { rank: Ints; names: string[] }

// site_cards.py
interface NewTerms {
  capacity: number | null; siteCost?: number | null; handlingCost?: number | null; openingCost?: number | null;
}
interface SiteTerms extends NewTerms { closingCost?: number; size: string | null; enlarges: string | null }
interface Size extends NewTerms { size: string }
interface SitePlace extends SiteTerms { title: string; at: L.LatLngTuple }
interface Site extends SitePlace, Colouring {
  label: string; isNew: boolean; name: string; isClosed: boolean; isRequired: boolean; full: string | null; facts: Facts;
}
interface SupplyPoint { title: string; at: L.LatLngTuple; facts: Facts }

// plot_tables.py
interface Ground {
  land: Lines; named: Places & { names: string[] }; excluded: Lines; candidates: Places;
  nodes: Table & { isCandidate: Ints }; plots: PlotTable | null;
}
interface NewSite { newSite: NewTerms; columns: Record<keyof NewTerms, string | null>; sizes: Size[] }
interface PlotTable extends Lines {
  plotOfRing: Ints; node: Ints; plotOfNode: Ints; offer: Ints; offers: Partial<NewTerms>[]; names: string[];
  hosts: Record<number, string>; samePlotMetres: number;
}

// routing_tables.py
interface RoutingTables {
  network: Network; metres: Crossings | null; seconds: Crossings | null; out: LegTable | null;
  back: LegTable | null; demand: DemandTable; supplyNodes: number[];
}
interface Network extends Table { endNodes: Ints; isAllowed: Ints }
interface Crossings extends Table { forward: Ints; backwardExtra: Ints; costStep: number }
interface DemandTable extends Table { segment: Ints; fraction: Ints; fractionSteps: number; afterFirst?: Ints }
interface LegTable extends Table {
  nodeCount: number; reversed: boolean; entry: Ints; exit: Ints; arrival: Ints; crossable: Ints;
  tail: Ints; head: Ints; side: Ints;
}
interface Amounts extends Table {
  weight: Ints; load: Ints; spreadMetres?: Ints; spreadSeconds?: Ints; pricedSpread?: Ints;
  leastLog: number; logSteps: number; totalLoad: number;
}

// what_if.py
interface WhatIf extends RoutingTables { palette: Colouring[]; besideMetres: number }
interface WhatIfPlan extends NewSite {
  amounts: Amounts; terms: Terms; nodes: number[]; servedToday: Table & { site: Ints };
  phrase: string; referenceNames: string[]; isProved: boolean; basis: string; hasCapacities: boolean;
  choosesClosures: boolean; limitName: string; reachName: string; roomName: string; rows: Row[];
  aims: FigureKey[]; units: Units;
}
interface Terms {
  metrics: Metrics; supplyPrices: { shown: Price; steering: Price; priced: Price } | null;
  tourTerms: TourTerms | null; within: number | null; maxTrip: number | null; rate: number; annuity: number;
  maxFill: number; service: number | null; handlingSteers: boolean; loadsOnlyInReach: boolean;
}
interface Metrics {
  shown: Metric; steering: Metric; reach: Metric | null; limit: Metric | null; priced: Metric | null;
  toured: Metric | null;
}
// A measure is a rate for each metre and one for each second.
interface Metric { measure: Pair; legs: ("out" | "back")[]; isToured: boolean }
interface Price { rate: number; measure: Pair }
interface TourTerms { legsPerWeight: number; steers: boolean; fixed: Pair; pricedFixed: number }
interface Row { key: FigureKey; name: string; kind: "trip" | "share" | "money" | "distance" | "hours"; phrase: string }
interface Units {
  small: [number, string]; large: [number, string]; from: number; decimals: number;
  distance: [number, string]; currency: string;
}
