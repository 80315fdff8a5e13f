package io.lowtide.console.page;

/** Where the page's files are on the class path. A replay's report uses the same style and chart library. */
public final class PageFiles {
    public static final String FOLDER = "/io/lowtide/console/page/";
    public static final String ECHARTS = "/META-INF/resources/webjars/echarts/5.3.1/dist/echarts.min.js";

    private PageFiles() {}
}
