package io.lowtide.platform.inband;

import io.lowtide.platform.Remedy;

/** What can be done about a server's Wake-on-LAN or its shutdown over SSH. */
enum InBandRemedy implements Remedy {
    MEND_SSH("Check the address, and that Lowtide's user can log in there with a key and knows the host's key"),
    CORRECT_DESTINATION("Correct --ssh-shutdown. If it is right, give the server its host name as its name"),
    ALLOW_POWEROFF("Log in as root, or allow that account 'sudo poweroff' without a password"),
    CORRECT_MAC("Correct --wake-on-lan; 'ip link' on the server shows its addresses"),
    ENABLE_WAKE("Set 'ethtool -s CARD wol g' at each start, and allow Wake-on-LAN in its firmware"),
    GIVE_BROADCAST("Give its network's broadcast address under --wake-on-lan, as in MAC@192.168.1.255");

    private final String advice;

    InBandRemedy(String advice) {
        this.advice = advice;
    }

    @Override
    public String advice() {
        return advice;
    }
}
