using Conformance.Apps.Programs;

namespace Conformance.Apps.Machine.Commands;

/// <summary>man: a page for each subject that the guides send their readers to, and the help of every other program.</summary>
internal sealed class ManualPages(Kernel kernel)
{
    private const string CardSettings = """
        The driver takes its IRQ and its net buffers when the network starts, so all
        the cards may share one IRQ. A port of 0 disables it. The flag 0x80 reports
        overflows, and 0x10 forces an 8-bit bus. See also bootopts.
        """;

    private static readonly Dictionary<string, string> Pages = new()
    {
        ["ktcp"] = """
            ktcp is the process that runs TCP/IP. "net start" starts it for you.

              -b         Go into the background once the link is open.
              -d         Has no effect.
              -m MTU     The largest IP packet: up to 1500, or 1024 on a serial line.
              -p LINK    ne0, wd0, 3c0, slip or cslip. The default is ne0.
              -s BAUD    The speed of the serial line. The default is 57600.
              -l DEVICE  The serial line. The default is /dev/ttyS0.

            An address that is left out comes from HOSTNAME, GATEWAY or NETMASK, or
            else is 10.0.2.15, 10.0.2.2 or 255.255.255.0. Names are in /etc/hosts.
            """,
        ["net"] = """
            net starts or stops ktcp and the daemons that /etc/net.cfg names. The
            machine's address is LOCALIP, or else that of HOSTNAME, or else localip in
            /etc/net.cfg. "net show" prints the settings, and netstat the live state.
            """,
        ["bootopts"] = """
            /bootopts is read at each boot. It begins with ##, and # starts a comment.

              net=LINK                Start the network on ne0, wd0, 3c0, slip or cslip.
              ne0=IRQ,PORT,RAM,FLAGS  Where a card is. wd0= and 3c0= are alike.
              netbufs=R,T             The kernel's buffers for receiving and sending.
              console=ttyS0,BAUD      The console's name, and the serial line's speed.
              NAME=VALUE              A variable, such as LOCALIP, HOSTNAME or QEMU.
            """,
        ["ne"] = $"""
            ne0 drives the NE1000, which holds 4 full frames and loses all of them in an
            overflow, and the NE2000, which holds 9 and keeps 3.
            Its default is ne0=12,0x300,,0x80.
            {CardSettings}
            """,
        ["wd"] = $"""
            wd0 drives the WD8003, which holds 4 full frames and keeps 1 in an overflow,
            and the WD8013, which holds 9 and keeps 3.
            Its default is wd0=2,0x240,0xCE00,0x80.
            {CardSettings}
            """,
        ["3c"] = $"""
            3c0, or el0, drives the 3C509, which holds one full frame and loses only what
            does not fit. Its default is 3c0=11,0x330,,0x80.
            {CardSettings}
            """,
    };

    public ProgramEntry Entry => ProgramEntry.Simple("man", "man [section] name: show a manual page", "", 1, Show);

    private void Show(Getopt options, Process process)
    {
        var name = options.Operands[^1];
        var program = kernel.Userland.Programs.GetValueOrDefault(name);
        // A driver's page also answers to its device, such as ne0.
        var page = Pages.GetValueOrDefault(BootOptions.DeviceOf(name).TrimEnd('0'));
        if (program is null && page is null)
            throw new IOException($"there is no page for {name}; there is one for each program, and for bootopts, ne, wd and 3c");
        if (program is not null)
        {
            foreach (var line in program.Help?.Invoke() ?? [program.Summary])
                process.PrintLine(line);
        }

        if (page is not null)
            process.Print(program is null ? $"{page}\n" : $"\n{page}\n");
    }
}
