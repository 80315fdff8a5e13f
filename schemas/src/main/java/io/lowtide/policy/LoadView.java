package io.lowtide.policy;

/** What one application, or all that a server holds and awaits, asks of the CPU. Later releases may add methods. */
public interface LoadView {
    /** How many applications it is. */
    int apps();

    /** The latest demand (a). An application that has yet to be measured counts at its full size. */
    double nowMhz();

    /** The demand at 100%, as far as it is known. */
    double sizeMhz();

    /** The paper's forecast: the latest demand, plus each application's look-ahead by its class. */
    double classForecastMhz();

    /** The adaptive policy's forecast: the demand that is expected in the coming intervals. */
    double meanMhz();

    /** The variance around {@link #meanMhz}, in MHz squared. */
    double variance();

    /** The sum of the fastest rises (lambda). */
    double growthMhzPerSecond();
}
