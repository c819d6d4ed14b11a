using Conformance.Apps.Ftp.Server;
using Conformance.Harness.Machine.World;
using Conformance.Harness.Running;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Faults;

/// <summary>A server with one fault, and the finding that must name it: a scenario's id or a rule's.</summary>
internal sealed record Fault(string Name, Status Status, string CaughtBy, Action<Testbed> Apply)
{
    public bool NeedsTls => CaughtBy.StartsWith("ftp.tls", StringComparison.Ordinal);

    public override string ToString() => Name;
}

/// <summary>One server for each kind of fault that real FTP servers have shipped.</summary>
internal static class ShippedFaults
{
    private const Status Fail = Status.Fail;
    private const Status Warn = Status.Warn;

    public static Fault[] List { get; } =
    [
        new("a multi-line reply closes with another code", Fail, "ftp.rule.closing-code", Says("\r\n211 End", "\r\n200 End")),
        new(
            "a multi-line greeting closes with another code",
            Fail,
            "ftp.rule.closing-code",
            Says("^220 conform.*", "220-Hello\r\n221 there\r")
        ),
        new("an empty line follows 150", Fail, "ftp.rule.nothing-between", Says("^150 .*\n", "$0\r\n")),
        new("a reply has no space", Fail, "ftp.rule.space", Says("^200 Nothing", "200Nothing")),
        new("a reply is a bare code", Fail, "ftp.rule.space", Says("^250 .*", "250\r")),
        new("every reply ends in a bare LF", Fail, "ftp.rule.line-end", Says("\r\n", "\n")),
        new("one reply has no line end", Fail, "ftp.rule.line-end", Says("^(215 .*)\r\n", "$1")),
        new("OPTS gets two final replies", Fail, "ftp.rule.one-final-reply.opts", Says("^501 No such option.*\n", "$0$0")),
        new("every transfer gets two final replies", Fail, "ftp.rule.one-final-reply.stor", Says("^226 Transfer.*\n", "$0$0")),
        new("a second reply to DELE comes late", Fail, "ftp.rule.one-final-reply.dele", On("DELE", async call =>
            {
                var reply = await call.Real();
                await call.Session.Control.SendAsync(reply);
                await call.Session.Host.Clock.DelayAsync(TimeSpan.FromMilliseconds(40));
                return reply;
            })),
        new("CWD is answered 257", Warn, "ftp.cwd.enters", Says("^250 Directory changed", "257 Directory changed")),
        new("an unknown verb is answered 503", Warn, "ftp.unknown.code", Says(@"^500 (\w+ is unknown)", "503 $1")),
        new("a quote in a name is not doubled", Warn, "ftp.pwd.quote", Says("\"\"", "\"")),
        new("the second command in a segment is lost", Fail, "ftp.pipeline.two", Hears(@"(?s)(?<=\n).+", "")),
        new("each piece of a line is taken for a command", Fail, "ftp.split.verb", Hears("(?<=[^\r\n])\\z", "\r\n")),
        new("a lower-case rnfr is refused", Fail, "ftp.rename.lower-case", Hears("^rnfr", "xxxx")),
        new("TYPE i is refused", Fail, "ftp.case.parameter.type-i", AnswerIf("TYPE", call => call.Argument == "i", 504)),
        new("STOR stops at the first space", Fail, "ftp.name.space", Argument("STOR", name => name.Split(' ')[0])),
        new("spaces at the ends of a name are trimmed", Warn, "ftp.name.edge-space.leading", Argument("*", argument => argument.Trim())),
        new(
            "a stored non-ASCII name cannot be fetched",
            Fail,
            "ftp.utf8.round-trip.latin",
            AnswerIf("RETR", call => !call.Argument.All(char.IsAscii), 550)
        ),
        new("Telnet commands are taken for text", Warn, "ftp.telnet.synch", Hears("[\xF0-\xFF](?<!\xF0)", "?")),
        new(
            "PORT takes 300 for a byte",
            Warn,
            "ftp.port.malformed.port-byte-300",
            Argument("PORT", argument => argument.Replace(",300,", ",44,", StringComparison.Ordinal))
        ),
        new("MODE S is refused", Fail, "ftp.mode.stream", Without("MODE")),
        new("STRU F is refused", Fail, "ftp.stru.file", Answer("STRU", 504)),
        new(
            "TYPE A N is refused",
            Fail,
            "ftp.type.non-print",
            AnswerIf("TYPE", call => call.Argument.StartsWith("A ", StringComparison.Ordinal), 501)
        ),
        new("DELE works before the login", Fail, "ftp.early.dele", Open("DELE")),
        new("MKD works before the login", Fail, "ftp.early.mkd", Open("MKD")),
        new("RMD works before the login", Fail, "ftp.early.rmd", Open("RMD")),
        new("FEAT's lines start with 211-", Fail, "ftp.feat.lines", Says("(?<=^211-Features:[^$]*\n) ", "211-")),
        new("229 has two delimiters before the port", Fail, "ftp.epsv.reply", Says(@"\(\|\|\|", "(||")),
        new("PASV works after EPSV ALL", Fail, "ftp.epsv-all.refuses.pasv", Before("PASV", call => call.State.EpsvOnly = false)),
        new(
            "STOR into a missing directory ends in 226",
            Fail,
            "ftp.stor.missing-directory",
            On("STOR", call =>
                call.Files.Find(UnixPath.Parent(call.Path)) is null
                    ? Transfer.RunAsync(call.Session, "Go on.", transfer => transfer.Stream.CopyToAsync(Stream.Null))
                    : call.Real()
            )
        ),
        new(
            "an upload is cut at 64 KiB",
            Fail,
            "ftp.size-edge.65537",
            Then("STOR", call => Truncate(call, length => Math.Min(length, 65536)))
        ),
        new(
            "an upload loses its last partial block",
            Fail,
            "ftp.binary.runs",
            Then("STOR", call => Truncate(call, length => length < 4096 ? length : length / 4096 * 4096))
        ),
        new("an upload ends at the first short read", Fail, "ftp.stor.waits", Meddle(control: false, read: () =>
            {
                var ended = false;
                return text =>
                    ended ? null
                    : (ended = text.Length < 1460) ? text
                    : text;
            })),
        new(
            "RETR of an empty file hangs",
            Fail,
            "ftp.retr.empty",
            On("RETR", call =>
                call.Files.Find(call.Path) is { Length: 0, IsDirectory: false }
                    ? Transfer.RunAsync(call.Session, "Go on.", transfer => Forever(call, transfer))
                    : call.Real()
            )
        ),
        new(
            "STOR of an empty file hangs",
            Fail,
            "ftp.stor.empty",
            After("STOR", (call, reply) => call.Files.Find(call.Path) is { Length: 0, IsDirectory: false } ? Silence : reply)
        ),
        new("TYPE A converts nothing", Warn, "ftp.ascii.download", Before("RETR STOR APPE SIZE", call => call.State.IsAscii = false)),
        new(
            "TYPE A turns CRLF into CR CR LF",
            Warn,
            "ftp.ascii.no-doubling",
            On("RETR", call =>
                !call.State.IsAscii
                || call.State.HasRecords
                || call.State.RestartOffset > 0
                || call.Files.Find(call.Path) is not { IsDirectory: false }
                    ? call.Real()
                    : Transfer.RunAsync(call.Session, "Go on.", transfer =>
                        transfer.WriteAsync(Read(call).SelectMany(value => value == '\n' ? "\r\n"u8.ToArray() : [value]).ToArray())
                    )
            )
        ),
        new("ABOR gets no reply", Fail, "ftp.abor.idle", After("ABOR", (_, _) => Silence)),
        new("STOR ignores REST", Fail, "ftp.rest.upload", Before("STOR", call => call.State.RestartOffset = 0)),
        new("APPE replaces the file", Fail, "ftp.appe.existing", On("APPE", call => call.As("STOR"))),
        new("APPE fails on a new name", Fail, "ftp.appe.new", AnswerIf("APPE", call => call.Files.Find(call.Path) is null, 550)),
        new("STOU does not name the file", Fail, "ftp.stou.names", Says("^150 FILE: .*", "150 Go ahead.\r")),
        new("STOU names another file", Fail, "ftp.stou.fetch", Says("^150 FILE: ", "150 FILE: not-")),
        new("RNFR of a missing file gets 350", Warn, "ftp.rename.missing-early", Answer("RNFR", 350)),
        new("an RNFR outlives later commands", Warn, "ftp.rename.stale", Remember("RNFR", "PWD TYPE")),
        new("CWD to a missing directory succeeds", Fail, "ftp.cwd.missing", On("CWD", call =>
            {
                call.State.Directory = call.Path;
                return Task.FromResult(new Reply(250, "Fine."));
            })),
        new("LIST ignores its argument", Warn, "ftp.list.argument", Argument("LIST", _ => "")),
        new(
            "the last fact of an MLSD entry has no semicolon",
            Fail,
            "ftp.mlsd.form",
            SendsData(text => System.Text.RegularExpressions.Regex.Replace(text, @"(?m)^(type=\S+); ", "$1 "))
        ),
        // Our records are whole writes. An alert's starts with 21 in TLS 1.2, and in TLS 1.3 only its length of 19 gives it away.
        new(
            "protected data ends without close_notify",
            Fail,
            "ftp.tls.close-notify",
            SendsData(text => text is ['\x15', '\x03', ..] or ['\x17', '\x03', '\x03', '\0', '\x13', ..] ? "" : text)
        ),
        new(
            "PROT C is accepted and ignored",
            Fail,
            "ftp.tls.prot-c",
            AnswerIf("PROT", call => call.Argument == "C" && call.Session.Control.IsSecure, 200)
        ),
        new("PBSZ is accepted before AUTH", Warn, "ftp.tls.pbsz-early", AnswerIf("PBSZ", call => !call.Session.Control.IsSecure, 200)),
    ];

    public static Action<Testbed> Open(string verbs) => Table(verbs, command => command with { Access = Access.Anyone });

    /// <summary>Lets what <paramref name="verb"/> began survive the <paramref name="others"/>.</summary>
    public static Action<Testbed> Remember(string verb, string others) =>
        After(others, (call, reply) =>
            call.State.Previous is { } before && before.Line.Verb == verb
                ? reply with
                {
                    Then = () => Task.FromResult(call.State.Previous = before),
                }
                : reply
        );

    public static byte[] Read(Call call)
    {
        using var file = call.Files.OpenRead(call.Path);
        var bytes = new byte[file.Length];
        file.ReadExactly(bytes);
        return bytes;
    }

    private static void Truncate(Call call, Func<long, long> length)
    {
        if (call.Files.Find(call.Path) is not { IsDirectory: false })
            return;
        using var file = call.Files.OpenWrite(call.Path);
        file.SetLength(length(file.Length));
    }

    private static Task Forever(Call call, Transfer transfer) =>
        call.Session.Host.Clock.DelayAsync(TimeSpan.FromDays(1), transfer.Cancellation);
}
