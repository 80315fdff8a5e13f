package io.lowtide.platform.hooks;

import io.lowtide.event.Require;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** Picks from a failed command's standard error the one line that says what went wrong, with secrets masked. */
final class ErrorLine {
    private static final String MASK = "***";
    private static final String SECRET_NAME =
            "(?:pass(?:word|wd|phrase)?|secret|token|key|auth\\w*|credentials?|cookie)";
    private static final Pattern COMPLAINT = Pattern.compile(
            "(?i)error|fail|fatal|can't|cannot|could not|unable|refus|denied|unsafe|abort|not (?:found|allowed|supported)|locked");
    private static final Pattern USER_INFO = Pattern.compile("(?<=://)[^/@\\s]*@");
    private static final Pattern NAMED_SECRET =
            Pattern.compile("(?i)(" + SECRET_NAME + "[\"']?\\s*[=:]\\s*(?:bearer |basic )?|--?[\\w-]*" + SECRET_NAME
                    + "\\s+|\\b(?:password|token|bearer) |\\s-P\\s*)\\S+");
    private static final Pattern SECRET_VARIABLE = Pattern.compile("(?i).*" + SECRET_NAME + ".*");

    private ErrorLine() {}

    /** The values of variables whose names suggest a secret are masked wherever they stand. */
    static Optional<String> of(String errors, Map<String, String> environment) {
        // A shell that traces its commands starts each with a plus, and shows all their arguments.
        Optional<String> last = errors.lines()
                .filter(line -> !line.startsWith("+") && COMPLAINT.matcher(line).find())
                .reduce((earlier, later) -> later);
        return last.map(line -> {
            String masked = line;
            for (Map.Entry<String, String> variable : environment.entrySet()) {
                if (variable.getValue().length() >= 4
                        && SECRET_VARIABLE.matcher(variable.getKey()).matches()) {
                    masked = masked.replace(variable.getValue(), MASK);
                }
            }
            masked = USER_INFO.matcher(masked).replaceAll("");
            return Require.oneLine(NAMED_SECRET.matcher(masked).replaceAll("$1" + MASK));
        });
    }
}
