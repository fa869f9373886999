// The curvature that group norms add on a face. A bend is one group's part: with the norm r and the
// direction d = β_g/r, it adds (λw/r)(I − ddᵀ). That is nothing along d, and more across it the
// nearer the group is to 0.
import { forEachGroup, membersOf } from '../../../penalties/group-norms.js';
import type { Curved, Lambdas, Quadratic } from '../../../penalties/types.js';
import { groupRows, stackRows } from '../../../structures/sparse.js';
import type { SparseMatrix } from '../../../structures/types.js';

export interface Bend {
  /** The coefficients of a group that are on the face. */
  members: number[];
  /** d */
  direction: number[];
  /** λw/r */
  stiffness: number;
}

/** `labels` are the face's. */
export function findBends(
  { norms }: Curved,
  point: Float64Array,
  lambdas: Lambdas,
  labels: Int32Array,
): Bend[] {
  const bends: Bend[] = [];
  for (const own of norms) {
    forEachGroup(own, point, lambdas, (group, strength, norm) => {
      if (norm === 0) return;
      const members = [...membersOf(own.groups, group)].filter(
        (at) => point[at] || labels[at] >= 0,
      );
      const direction = members.map((at) => point[at] / norm);
      if (members.length > 1) bends.push({ members, direction, stiffness: strength / norm });
    });
  }
  return bends;
}

function sparseRows(members: number[][], values: number[][], columns: number): SparseMatrix {
  const matrix = groupRows(members, columns);
  values.forEach((own, row) => matrix.values.set(own, matrix.starts[row]));
  return matrix;
}

/**
 * Q plus the bends, as a diagonal less one rank-one term (a relief) for each. No two bends may
 * share a coefficient, and no cluster may be in two.
 */
export function withReliefs(onFace: Quadratic, bends: Bend[], labels: Int32Array): Quadratic {
  const diagonal = onFace.diagonal.slice();
  const [places, values]: number[][][] = [[], []];
  for (const { members, direction, stiffness } of bends) {
    // A coefficient at its bound is off the face, though it has a share in the norm.
    const isFree = (_: number, at: number): boolean => labels[members[at]] >= 0;
    const rows = members.filter(isFree).map((at) => labels[at]);
    for (const row of rows) diagonal[row] += stiffness;
    places.push(rows);
    values.push(direction.filter(isFree).map((value) => value * Math.sqrt(stiffness)));
  }
  return { ...onFace, diagonal, reliefs: sparseRows(places, values, diagonal.length) };
}

/**
 * Q plus the bends, as extra rows of its differences, since I − ddᵀ is its own square. A group
 * takes its size squared in memory.
 */
export function withBentRows(quadratic: Quadratic, bends: Bend[]): Quadratic {
  const { differences, scale, diagonal } = quadratic;
  const rows = sparseRows(
    bends.flatMap(({ members }) => members.map(() => members)),
    bends.flatMap(({ direction, stiffness }) =>
      direction.map((own, row) =>
        direction.map((other, at) => Math.sqrt(stiffness) * (Number(at === row) - own * other)),
      ),
    ),
    diagonal.length,
  );
  if (!differences) return { ...quadratic, differences: rows, scale: 1 };
  const values = differences.values.map((value) => value * Math.sqrt(scale));
  return { ...quadratic, differences: stackRows({ ...differences, values }, rows), scale: 1 };
}
