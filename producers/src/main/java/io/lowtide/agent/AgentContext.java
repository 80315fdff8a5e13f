package io.lowtide.agent;

import io.lowtide.config.Inventory;
import io.lowtide.platform.Platform;
import org.slf4j.Logger;

/** What the parts of one agent are all given. */
public record AgentContext(Platform platform, Inventory inventory, Journal journal, AgentOptions options, Logger log) {}
