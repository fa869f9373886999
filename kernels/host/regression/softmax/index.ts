// The gradient of the multinomial loss, whose exponentials would otherwise cost more than the products with X.
import { call } from '../../../runtime/wasm/runtime.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';

/**
 * Writes wᵢ ([yᵢ = k] − pᵢₖ), where pᵢ is the softmax of a row's linear parts plus the intercepts. Both matrices
 * lie class after class. 1 − p is the sum of the other classes' probabilities, which keeps its digits.
 */
export function softmaxResiduals(
  linear: Float64Array,
  intercepts: Float64Array,
  { y, weights }: { y: Float64Array; weights: Float64Array },
  result: Float64Array,
): void {
  const [rows, classes] = [y.length, intercepts.length];
  const even = rows + (rows % 2);
  withWorkspace((workspace) => {
    const block = workspace.uninitialised(Float64Array, (classes + 5) * even + classes);
    const column = (at: number): typeof block => block.subarray(at * even);
    const put = (values: Float64Array, at: number): typeof block => {
      block[(at + 1) * even - 1] = 0;
      block.set(values, at * even);
      return column(at);
    };
    for (let own = 0; own < classes; own++) put(linear.subarray(own * rows, (own + 1) * rows), own);
    block.set(intercepts, (classes + 5) * even);
    const given = [classes, put(y, classes), put(weights, classes + 1), even] as const;
    const scratch = [column(classes + 2), column(classes + 3), column(classes + 4)] as const;
    call('softmaxResiduals', block, column(classes + 5), ...given, ...scratch);
    for (let own = 0; own < classes; own++)
      result.set(block.subarray(own * even, own * even + rows), own * rows);
  });
}
