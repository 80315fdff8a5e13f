package io.lowtide.model;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.linear.ArrayRealVector;
import org.hipparchus.linear.CholeskyDecomposition;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.RealMatrix;
import org.hipparchus.linear.RealVector;

/** A least-squares fit of a power curve, kept as running sums. A sample gives each of the curve's points a weight. */
final class CurveFit {
    static final int POINTS = 9;
    static final int BYTES = Double.BYTES * (POINTS * (POINTS + 1) / 2 + POINTS + 1);

    /** How many samples it takes to bend the curve away from the prior's slope, and from its curvature. */
    private static final double SLOPE_STIFFNESS = 0.2;

    private static final double CURVATURE_STIFFNESS = 2;
    private static final RealMatrix STIFFNESS = stiffness();

    private final double[][] products = new double[POINTS][POINTS];
    private final double[] moments = new double[POINTS];
    private double squares;

    /** A curve, and the sum of the squares of its errors. */
    record Solution(List<Double> watts, double squaredError) {}

    private static RealMatrix stiffness() {
        RealMatrix slopes = differences(POINTS);
        RealMatrix curvatures = differences(POINTS - 1).multiply(slopes);
        return slopes.transposeMultiply(slopes)
                .scalarMultiply(SLOPE_STIFFNESS)
                .add(curvatures.transposeMultiply(curvatures).scalarMultiply(CURVATURE_STIFFNESS));
    }

    private static RealMatrix differences(int values) {
        RealMatrix matrix = MatrixUtils.createRealMatrix(values - 1, values);
        for (int row = 0; row < values - 1; row++) {
            matrix.setEntry(row, row, -1);
            matrix.setEntry(row, row + 1, 1);
        }
        return matrix;
    }

    /** Shares a weight between the two points that a load lies between. */
    static void addWeight(double[] weights, double load, double weight) {
        double position = Math.max(0, Math.min(1, load)) * (POINTS - 1);
        int below = Math.min((int) position, POINTS - 2);
        weights[below] += weight * (below + 1 - position);
        weights[below + 1] += weight * (position - below);
    }

    /** The weights sum to 1. Earlier samples keep the given share of their influence. */
    void add(double[] weights, double watts, double kept) {
        for (int row = 0; row < POINTS; row++) {
            for (int column = 0; column <= row; column++) {
                products[row][column] = kept * products[row][column] + weights[row] * weights[column];
                products[column][row] = products[row][column];
            }
            moments[row] = kept * moments[row] + weights[row] * watts;
        }
        squares = kept * squares + watts * watts;
    }

    /** Where no load has been seen, the curve has the prior's shape, scaled to the readings. It needs a sample. */
    Solution solve(PowerCurve prior) {
        RealMatrix normal = MatrixUtils.createRealMatrix(products);
        RealVector right = new ArrayRealVector(moments);
        RealVector shape = new ArrayRealVector(IntStream.range(0, POINTS)
                .mapToDouble(point -> prior.watts(point / (POINTS - 1.0)))
                .toArray());
        shape = shape.mapMultiply(
                right.getL1Norm() / Math.max(1e-9, normal.operate(shape).getL1Norm()));
        RealVector fitted = new CholeskyDecomposition(normal.add(STIFFNESS), 1e-9, 0)
                .getSolver()
                .solve(right.add(STIFFNESS.operate(shape)));
        List<Double> watts = new ArrayList<>();
        double highest = 1;
        for (double value : fitted.toArray()) {
            // More load never draws less, whatever the noise says.
            highest = Math.max(highest, Math.rint(10 * value) / 10);
            watts.add(highest);
        }
        return new Solution(watts, squares - 2 * fitted.dotProduct(right) + fitted.dotProduct(normal.operate(fitted)));
    }

    void write(ByteBuffer bytes) {
        for (int row = 0; row < POINTS; row++) {
            for (int column = 0; column <= row; column++) {
                bytes.putDouble(products[row][column]);
            }
            bytes.putDouble(moments[row]);
        }
        bytes.putDouble(squares);
    }

    void read(ByteBuffer bytes) {
        for (int row = 0; row < POINTS; row++) {
            for (int column = 0; column <= row; column++) {
                products[row][column] = bytes.getDouble();
                products[column][row] = products[row][column];
            }
            moments[row] = bytes.getDouble();
        }
        squares = bytes.getDouble();
    }
}
