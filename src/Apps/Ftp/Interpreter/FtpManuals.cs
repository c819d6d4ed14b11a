using Conformance.Apps.Programs;
using Conformance.Apps.Tls;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>The usage line and the flags of ftp in each dialect.</summary>
internal static class FtpManuals
{
    public const string ExplicitTlsFlag = "--tls";
    public const string ImplicitTlsFlag = "--implicit-tls";

    private const string DialectUsage = "[--dialect bsd|netkit|elks]";

    private static readonly ManualEntry DialectFlag = new("--dialect name", "Follow the bsd, netkit or elks manual. Their flags differ.");
    private static readonly ManualEntry NoPrompts = new("-i", "Do not ask about each file in mget, mput and the like.");

    private static readonly ManualEntry[] Tls =
    [
        new(ExplicitTlsFlag, "Use explicit FTPS, which starts with AUTH TLS. So does ftpes:// before a host."),
        new(ImplicitTlsFlag, "Use implicit FTPS, on port 990 by default. So does ftps:// before a host."),
        new($"{TrustedRoots.Flag} file", TrustedRoots.FlagMeaning),
    ];

    private static readonly ManualEntry[] BsdAndNetkit =
    [
        new("-4", "Use only IPv4."),
        new("-6", "Use only IPv6."),
        new("-d", "Show the commands that are sent."),
        new("-e", "Turn off line editing and history."),
        new("-g", "Do not expand wildcards in file names."),
        NoPrompts,
        new("-n", "Do not log in on connecting. The command \"user\" does that later."),
        new("-p", "Use passive mode, in which the client opens the data connections."),
        new("-v", "Show every reply, and the figures of each transfer."),
    ];

    private static readonly Manual Bsd = new(
        $"ftp [-46adeginptUvV] [-P port] [-s address] [host [port] | ftp://... | http://... | host:path ...] {DialectUsage}",
        [
            .. BsdAndNetkit,
            new("-V", "Do not show every reply, even at a terminal."),
            new("-a", "Log in as anonymous."),
            new("-t", "Show each block of data that moves."),
            new("-U", "Listen for data on any port, not only on those from 49152."),
            new("-P port", "Connect to this port instead of 21."),
            new("-s address", "Connect from this local address."),
            .. Tls,
            DialectFlag,
        ]
    );

    private static readonly Manual Netkit = new($"ftp [-46pinegvd] [host [port]] {DialectUsage}", [.. BsdAndNetkit, .. Tls, DialectFlag]);

    private static readonly Manual Elks = new(
        $"ftp [-AdinPqv] [-u user] [-p password] [host [port]] {DialectUsage}",
        [
            new("-A", "Use active mode, in which the server opens the data connections."),
            new("-P", "Use passive mode. This is the default."),
            new("-d", "Raise the debug level, or set it, as in -d 3. Level 2 shows commands, and level 3 blocks of data."),
            new("-v", "Set the debug level to 1, which shows the replies."),
            NoPrompts,
            new("-n", "Do not connect to the host at the start."),
            new("-q", "Behave as inside QEMU, where active mode is refused."),
            new("-u user", "Log in with this name."),
            new("-p password", "Log in with this password."),
            .. Tls,
            DialectFlag,
        ]
    );

    public static Manual Of(Dialect dialect) =>
        dialect switch
        {
            Dialect.Bsd => Bsd,
            Dialect.Netkit => Netkit,
            _ => Elks,
        };
}
