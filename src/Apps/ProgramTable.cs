using Conformance.Apps.Ftp.Interpreter;
using Conformance.Apps.Programs;
using Conformance.Apps.Serial;
using Conformance.Apps.Telnet;
using Conformance.Apps.Transfer;
using Conformance.Apps.UrlGet;

namespace Conformance.Apps;

/// <summary>The manuals' programs, which run alike on the OS and on the simulated machine.</summary>
internal static class ProgramTable
{
    /// <summary><paramref name="dialect"/> is ftp's default.</summary>
    public static ProgramEntry[] Portable(Dialect dialect) =>
        [
            FtpEntry("ftp", "The interactive FTP client.", dialect),
            FtpEntry("pftp", "ftp, starting in passive mode.", dialect),
            FtpEntry("gate-ftp", "ftp, logging in through the gateway that FTPSERVER names.", dialect),
            UrlGetEntry("urlget", "Write an http://, ftp://, ftpes://, ftps:// or tcp:// URL to standard output."),
            UrlGetEntry("httpget", "urlget for HTTP: host[:port] path."),
            UrlGetEntry("ftpget", "urlget for FTP: host[:port] path [user [passwd]]."),
            UrlGetEntry("ftpput", "Store a file on an FTP server, making its directories."),
            ProgramHelp.Entry("telnet", "A terminal on another host: host [port].", TelnetProgram.RunAsync, TelnetProgram.Manual),
            ProgramHelp.Entry("sercat", "Copy from a terminal without echo, until Ctrl-D: [-v] [device].", Sercat.RunAsync, Sercat.Manual),
            ProgramHelp.Entry("sum", "The BSD checksum: [file ...].", Sum.RunAsync, Sum.Manual),
            ProgramHelp.Entry("hd", "Dump a file in hex, or with -r turn a dump back: [-r] [file].", HexDump.RunAsync, HexDump.Manual),
            ProgramHelp.Entry(
                "uuencode",
                "Turn a file into text: [-m] [file] name.",
                UuPrograms.EncodeAsync,
                UuPrograms.EncodeManual
            ),
            ProgramHelp.Entry(
                "uudecode",
                "Turn that text back into the file: [-o output] [file ...].",
                UuPrograms.DecodeAsync,
                UuPrograms.DecodeManual
            ),
            ModemEntry("sx", "Send a file by XMODEM."),
            ModemEntry("rx", "Receive a file by XMODEM."),
            ModemEntry("sb", "Send files by YMODEM."),
            ModemEntry("rb", "Receive files by YMODEM."),
            ModemEntry("sz", "Send files by ZMODEM."),
            ModemEntry("rz", "Receive files by ZMODEM."),
            ProgramHelp.Entry("kermit", "Send or receive files by Kermit.", KermitProgram.RunAsync, _ => KermitProgram.Manual),
        ];

    private static ProgramEntry ModemEntry(string name, string summary) =>
        ProgramHelp.Entry(name, summary, ModemPrograms.RunAsync, _ => ModemPrograms.ManualOf(name));

    private static ProgramEntry FtpEntry(string name, string summary, Dialect dialect)
    {
        Manual ManualFor(IReadOnlyList<string> arguments) => FtpManuals.Of(FtpArguments.TakeDialect([.. arguments]) ?? dialect);
        return ProgramHelp.Entry(name, summary, FtpProgram.Speaking(dialect), ManualFor);
    }

    private static ProgramEntry UrlGetEntry(string name, string summary) =>
        ProgramHelp.Entry(name, summary, UrlGetProgram.RunAsync, UrlGetManuals.Of(name));
}
