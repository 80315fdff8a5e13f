package io.lowtide.model;

/** The five operating regions, from undesirably low to undesirably high. */
public enum Region {
    R1(1),
    R2(2),
    R3(3),
    R4(4),
    R5(5);

    private final int number;

    Region(int number) {
        this.number = number;
    }

    public int number() {
        return number;
    }
}
