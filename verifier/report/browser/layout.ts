// Positions the tables of the HTML report's join graph. A force-directed simulation puts joined tables near each
// other, and recursive bisection then gives each its own cell of a grid, so that no labels overlap.
import { forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';

export interface Cell {
  column: number;
  row: number;
}

interface Body {
  id: number;
  x: number;
  y: number;
}

type Span = [from: number, to: number];

/** Returns the nodes' resting positions, scaled to fill the grid. The simulation is deterministic. */
function simulateForces(ids: number[], links: [number, number][], columns: number, rows: number): Body[] {
  const bodies = ids.map((id) => ({ id }) as Body);
  const springs = forceLink<Body, { source: number; target: number }>(
    links.map(([source, target]) => ({ source, target })),
  ).id(({ id }) => id);
  forceSimulation(bodies)
    .force('springs', springs)
    .force('apart', forceManyBody().strength(-60))
    .force('x', forceX().strength(0.04))
    .force('y', forceY().strength(0.04))
    .stop()
    .tick(250);

  const extent = (axis: 'x' | 'y'): { least: number; size: number } => {
    const values = bodies.map((body) => body[axis]);
    return { least: Math.min(...values), size: Math.max(...values) - Math.min(...values) + 1e-6 };
  };
  const [x, y] = [extent('x'), extent('y')];
  return bodies.map((body) => ({
    id: body.id,
    x: ((body.x - x.least) / x.size) * columns,
    y: ((body.y - y.least) / y.size) * rows,
  }));
}

/**
 * Halves the grid recursively, as a k-d tree does. A half with more nodes than cells passes its nearest nodes to the
 * other.
 */
function snapToGrid(bodies: Body[], spans: Record<'x' | 'y', Span>): [number, Cell][] {
  const [width, height] = [spans.x[1] - spans.x[0], spans.y[1] - spans.y[0]];
  if (bodies.length === 0 || width * height === 1)
    return bodies.map(({ id }) => [id, { column: spans.x[0], row: spans.y[0] }]);
  // A cell is several times as wide as it is high.
  const axis = width > 1 && width * 4 >= height ? 'x' : 'y';
  const [from, to] = spans[axis];
  const middle = Math.floor((from + to) / 2);
  const across = axis === 'x' ? height : width;
  const sorted = bodies.toSorted((a, b) => a[axis] - b[axis]);
  const wanted = sorted.filter((body) => body[axis] < middle).length;
  const cut = Math.max(bodies.length - (to - middle) * across, Math.min(wanted, (middle - from) * across));
  return [
    ...snapToGrid(sorted.slice(0, cut), { ...spans, [axis]: [from, middle] }),
    ...snapToGrid(sorted.slice(cut), { ...spans, [axis]: [middle, to] }),
  ];
}

export function layOut(
  ids: number[],
  links: [number, number][],
  columns: number,
  rows: number,
): Map<number, Cell> {
  return new Map(snapToGrid(simulateForces(ids, links, columns, rows), { x: [0, columns], y: [0, rows] }));
}
