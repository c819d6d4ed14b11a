using Conformance.Apps.Ftp.Interpreter;
using Conformance.Apps.Programs;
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
            new("ftp", "The interactive FTP client. Its --help has the flags.", FtpProgram.Speaking(dialect)),
            new("pftp", "ftp, starting in passive mode.", FtpProgram.Speaking(dialect)),
            new("gate-ftp", "ftp, logging in through the gateway that FTPSERVER names.", FtpProgram.Speaking(dialect)),
            new("urlget", "Write an http://, ftp:// or tcp:// URL to standard output.", UrlGetProgram.RunAsync),
            new("httpget", "urlget for HTTP: host[:port] path.", UrlGetProgram.RunAsync),
            new("ftpget", "urlget for FTP: host[:port] path [user [passwd]].", UrlGetProgram.RunAsync),
            new("ftpput", "Store a file on an FTP server, making its directories.", UrlGetProgram.RunAsync),
            new("telnet", "A terminal on another host: host [port].", TelnetProgram.RunAsync),
            new("sercat", "Copy from a terminal without echo, until Ctrl-D: [-v] [device].", Sercat.RunAsync),
            new("sum", "The BSD checksum: [file ...].", Sum.RunAsync),
            new("hd", "Dump a file in hex, or with -r turn a dump back: [-r] [file].", HexDump.RunAsync),
            new("uuencode", "Turn a file into text: [-m] [file] name.", UuPrograms.EncodeAsync),
            new("uudecode", "Turn that text back into the file: [-o output] [file ...].", UuPrograms.DecodeAsync),
        ];
}
