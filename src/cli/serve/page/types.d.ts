// The JSON of the API, as far as the page reads it. `openapi.json` has the whole.

interface Named { id: string; label: string; key?: string }
interface Entity extends Named { types: Named[]; degree: number }
interface Hop { property: string; label: string; inverse: boolean; refracts?: boolean }
/** `opposite` is the page's own: the links of the same pair that point the other way. */
interface Chain { nodes: Named[]; steps: (Hop & { opposite?: Hop })[] }
interface Association extends Chain { score: number; shape: string; factors: Record<string, number>; count?: number }
interface SimilarPair { score: number; left: Chain; right: Chain }
interface CommonClass extends Named { length: number; left: Named[]; right: Named[] }

type Reason =
  | { kind: "matched"; property: Named; text: string }
  | { kind: "activated"; by: Named; step: Hop }
  | { kind: "named"; name: string };

interface Hit extends Entity { score: number; reason?: Reason }
interface Tie extends Named { score: number; types: Named[]; count: number; best: Association }
interface Link { subject: string; property: string; label: string; object: string }
interface Connection { score: number; nodes: Named[]; links: Link[] }
interface Hint { kind: string; message: string; without_filters?: boolean }
interface Literal { property: Named; text: string; language?: string }
interface Details extends Entity { labels: Literal[]; texts: Literal[] }

type Result = Association | SimilarPair | CommonClass | Hit | Tie | Connection;

interface Answer<T = Result> { exact: boolean; cutoff?: string; elapsed_ms: number; results: T[]; warnings?: string[]; hints?: Hint[] }
interface Problem { code: string; message: string; name?: string; candidates?: Entity[] }
interface Stats { statements: number; links: number; entities: number }
type Query = { op: string } & Record<string, unknown>;
interface Field { name: string; label: string; help: string; kind: string; choices: string[]; operations: string[]; rankings: string[] }
