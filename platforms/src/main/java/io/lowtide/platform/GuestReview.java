package io.lowtide.platform;

import java.util.List;
import java.util.function.UnaryOperator;

/**
 * A platform's own account of the guests that cannot move, for {@code doctor}.
 *
 * @param section the lines for lowtide.yaml that would free more guests. Empty if no setting would
 * @param risks what the operator takes on with those lines, as sentences without their full stops
 * @param withSection gives a server's guests as they would be read with those lines
 */
public record GuestReview(
        List<Finding> findings,
        List<String> section,
        List<String> risks,
        UnaryOperator<List<GuestReading>> withSection) {}
