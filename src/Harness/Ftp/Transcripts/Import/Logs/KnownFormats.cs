using System.Text.RegularExpressions;

namespace Conformance.Harness.Ftp.Transcripts.Import.Logs;

/// <summary>The formats of well-known programs. No pattern looks ahead or back without a bound, so a long line costs little.</summary>
internal static partial class KnownFormats
{
    private const string Command = "(?<command>[A-Za-z]{3,4}(?: .*|$)|X[A-Z0-9]{3,7}(?: .*|$))";

    // A tab ends the padding after a label. Without one, only spaces in front of a code are taken for padding.
    private const string AfterLabel = @"(?: {0,32}\t|\s{1,32}(?=[0-9]{3})|\s|$)";

    /// <summary>Where several fit equally well, the first is taken.</summary>
    public static IReadOnlyList<LogFormat> All { get; } =
    [
        new("FluentFTP", Labels()) { Signature = FluentFtpSignature(), Suffix = FluentFtpTime(), LosesIndentation = true },
        new("FileZilla Server", FileZillaServer()) { Connection = FileZillaServerSession() },
        new("FileZilla Server", OldFileZillaServer()) { Connection = OldFileZillaServerSession() },
        new("FileZilla", Labels()) { Connection = FileZillaEngine(), LosesIndentation = true, MayLackReplies = true },
        new("WinSCP", WinScp()) { LosesIndentation = true },
        new("Python's ftplib", Ftplib()) { Quoting = Quoting.Literal },
        new("Python's ftplib", FtplibWire()) { Quoting = Quoting.Literal },
        new("rclone", Rclone()) { Quoting = Quoting.Literal },
        new("Node's ftp", NodeFtp()) { Quoting = Quoting.Literal },
        new("Perl's Net::FTP", NetFtp()) { Connection = NetFtpHandle() },
        new(".NET's network trace", DotNetTrace()) { Quoting = Quoting.Closed },
        new("vsftpd", Vsftpd()) { Connection = ProcessId(), Quoting = Quoting.Closed },
        new("pyftpdlib", Pyftpdlib()) { Connection = PyftpdlibPeer() },
        new("SFTPGo", SftpGo()) { Connection = SftpGoClient(), Quoting = Quoting.Literal },
        new("ProFTPD", ProftpdTrace()) { Connection = ProcessId(), Signature = ProftpdResponse(), RepeatsCommands = true },
        new("ProFTPD", ProftpdDebug()) { Connection = ProcessId(), RepeatsCommands = true, MayLackReplies = true, ShowsOnlyCodes = true },
        new("ProFTPD", ProftpdExtended()) { Connection = FirstWord(), ShowsOnlyCodes = true },
        new("Pure-FTPd", PureFtpd()) { Connection = ProcessId(), MayLackReplies = true },
        new("lftp -d", Lftp()),
        new("ftp -d", BsdFtp()) { BareReplies = BareReplies.Always },
        new("wget", Wget()) { BareReplies = BareReplies.Always },
        new("basic-ftp", Angles()) { Signature = BasicFtpSignature(), BareReplies = BareReplies.AfterAMarkedLine, HasCommonMarks = true },
        new("curl -v", Angles()) { Connection = CurlConnection(), BareReplies = BareReplies.AfterAMarkedLine, HasCommonMarks = true },
    ];

    // Labels in other languages than these are found by LearnedFormat.
    [GeneratedRegex(
        @"(?:Command|Befehl|Commande|Comando|Opdracht|Polecenie|Команда|命令) ?[:：]\s{1,32}" + Command
            + "|(?:Response|Antwort|Réponse|Respuesta|Risposta|Resposta|Antwoord|Odpowiedź|Ответ|响应) ?[:：]" + AfterLabel + "(?<reply>.*)"
            + "|(?<connect>Connection established, waiting for welcome message)"
    )]
    private static partial Regex Labels();

    [GeneratedRegex(@"FluentFTP|Command:  [A-Z]|(?:#|>) {1,9}(?:Auto)?Connect(?:Async)?\(|\[<?[0-9]{1,6}ms\]$")]
    private static partial Regex FluentFtpSignature();

    [GeneratedRegex(@" ?\[<?[0-9][0-9.,]{0,15}(?:ms|s|m|h|d)\]$")]
    private static partial Regex FluentFtpTime();

    // The log file has the number of the process and that of the connection's slot in front of the label.
    [GeneratedRegex(@":[0-9]{2} (?<id>[0-9]{1,9} [0-9]{1,4}) \w")]
    public static partial Regex FileZillaEngine();

    [GeneratedRegex(
        @"(?:>> \[FTP Session [^\]]{1,200}\]|FTP Session [^\[]{1,200}\[Command\]) " + Command
            + @"|(?:<< \[FTP Session [^\]]{1,200}\]|FTP Session [^\[]{1,200}\[Response\]) (?<reply>.*)"
    )]
    private static partial Regex FileZillaServer();

    [GeneratedRegex("FTP Session (?<id>[0-9]{1,9})")]
    private static partial Regex FileZillaServerSession();

    [GeneratedRegex(@"\([0-9]{6}\)[^>]{1,200}(?:>[^>]{0,40})??\)> (?<either>.*)")]
    private static partial Regex OldFileZillaServer();

    [GeneratedRegex(@"\((?<id>[0-9]{6})\)")]
    private static partial Regex OldFileZillaServerSession();

    [GeneratedRegex("> [0-9]{4}-[0-9-]{5} [0-9:.]{8,12} " + Command + "|< [0-9]{4}-[0-9-]{5} [0-9:.]{8,12} (?!Script: )(?<reply>.*)")]
    private static partial Regex WinScp();

    // Markdown takes the asterisks for emphasis, so a log that was copied from a web page has lost them.
    [GeneratedRegex(@"\bcmd\\?\*? (?<command>['""].*)|\bresp\\?\*? (?<reply>['""].*)")]
    private static partial Regex Ftplib();

    [GeneratedRegex(@"\*put(?: urgent)?\* (?<command>b?['""].*)|\*get\* (?<reply>['""].*)")]
    private static partial Regex FtplibWire();

    [GeneratedRegex("FTP Tx: (?<command>.*)|FTP Rx: (?<reply>.*)")]
    private static partial Regex Rclone();

    [GeneratedRegex(@"\[connection\] (?:> (?<command>.*)|< (?<reply>.*))")]
    private static partial Regex NodeFtp();

    [GeneratedRegex(@"=GLOB\(\w{1,20}\)(?:>>> (?<command>.*)|<<< (?<reply>.*))")]
    private static partial Regex NetFtp();

    [GeneratedRegex(@"=GLOB\((?<id>\w{1,20})\)")]
    private static partial Regex NetFtpHandle();

    [GeneratedRegex(@"Sending command \[(?<command>.*)|Received response \[(?<reply>.*)")]
    private static partial Regex DotNetTrace();

    [GeneratedRegex(@"FTP command: Client [^,]{0,100}, ""(?<command>.*)|FTP response: Client [^,]{0,100}, ""(?<reply>.*)")]
    private static partial Regex Vsftpd();

    [GeneratedRegex(@"\[pid (?<id>[0-9]{1,9})\]|\[(?<id>[0-9]{1,9})\](?!.{0,100}\[pid )")]
    private static partial Regex ProcessId();

    [GeneratedRegex(@"-\[[^\]]{0,100}\] (?:<- (?<command>.*)|-> (?<reply>.*))")]
    private static partial Regex Pyftpdlib();

    [GeneratedRegex(@":(?<id>\w{1,5})-\[")]
    private static partial Regex PyftpdlibPeer();

    [GeneratedRegex(
        "Received line .{0,200}? line=(?<command>.*)|Sending answer .{0,200}? line=(?<reply>.*)"
            + @"|""line"":(?:(?=.{0,1000}""Received line"")(?<command>.*)|(?=.{0,1000}""Sending answer"")(?<reply>.*))"
    )]
    private static partial Regex SftpGo();

    [GeneratedRegex(@"clientId(?:=|"":""?)(?<id>[0-9]{1,9})")]
    private static partial Regex SftpGoClient();

    [GeneratedRegex("dispatching (?:PRE_)?CMD command '(?<command>.{1,1000}?)' to mod_|<response:1>: (?<reply>.*)")]
    private static partial Regex ProftpdTrace();

    [GeneratedRegex("<response:1>: ")]
    private static partial Regex ProftpdResponse();

    // Every command ends with a call of mod_log, and the name of that phase tells how it went.
    [GeneratedRegex(
        "dispatching (?:(?:PRE_)?CMD command '(?<command>.{1,1000}?)' to mod_"
            + "|(?:(?<succeeded>LOG_CMD)|(?<failed>LOG_CMD_ERR)) command '.{1,1000}?' to mod_log\\b)"
    )]
    private static partial Regex ProftpdDebug();

    [GeneratedRegex(@"\] ""(?<command>[A-Z]{3,4}(?: .{0,1000}?)?)(?<! HTTP/...)"" (?:(?<reply>[1-5][0-9]{2})|-) [0-9-]")]
    private static partial Regex ProftpdExtended();

    [GeneratedRegex(@"^[\s>]{0,32}(?<id>\S{1,100})")]
    private static partial Regex FirstWord();

    [GeneratedRegex(@"\[DEBUG\] Command \[(?<command>[a-z]{3,4})\](?: \[|$)(?<argument>.*)|(?<connect>\[INFO\] New connection from)")]
    private static partial Regex PureFtpd();

    [GeneratedRegex("---> " + Command + "|<---(?: |$)(?<reply>.*)")]
    private static partial Regex Lftp();

    [GeneratedRegex("---> " + Command)]
    private static partial Regex BsdFtp();

    [GeneratedRegex("(?<!-)--> " + Command)]
    private static partial Regex Wget();

    // curl's progress meter puts its figures in front of a mark, without a space.
    [GeneratedRegex(@"(?<=^>{0,4}|[\s0-9kMG\]:]|:--)(?:> " + Command + "|<(?: |$)(?<reply>.*))")]
    private static partial Regex Angles();

    [GeneratedRegex(@"Login security: |Trying to find optimal transfer|> PASS ###$")]
    private static partial Regex BasicFtpSignature();

    // From version 8.10 on, -vv prints the numbers of the transfer and of its connection.
    [GeneratedRegex(@"\[[0-9x]{1,6}-(?<id>[0-9]{1,6})\] ")]
    private static partial Regex CurlConnection();
}
