using System.IO.Enumeration;
using System.Text.RegularExpressions;
using Conformance.Apps.Ftp.Server;
using Conformance.Harness.Machine.World;
using Conformance.Harness.Running;
using Conformance.Stack.Files;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Faults;

/// <summary>Servers that keep state too long, alter names, end a transfer badly or suffer from a refusal.</summary>
internal static class StateFaults
{
    private const Status Fail = Status.Fail;
    private const Status Warn = Status.Warn;

    public static Fault[] List { get; } =
    [
        new("OPTS before the login ends the connection", Warn, "ftp.before-login.opts-utf8", HangsUpBeforeLogin("OPTS")),
        new("FEAT before the login ends the connection", Warn, "ftp.before-login.feat", HangsUpBeforeLogin("FEAT")),
        new("a stray PASS ends the login", Warn, "ftp.login.stray-pass", After("PASS", (call, reply) =>
            {
                if (reply.Code != 503)
                    return reply;
                call.State.User = null;
                return new Reply(530, "Login incorrect.");
            })),
        new("a refused DELE ends the login", Fail, "ftp.refused.name.dele", OnRefusal("DELE", call => call.State.User = null)),
        new("a refused CWD leads to the root", Fail, "ftp.refused.name.cwd", OnRefusal("CWD", call => call.State.Directory = "/")),
        new("a refused MODE ends the connection", Warn, "ftp.refused.command.an-unknown-mode", OnRefusal("MODE", HangUp)),
        new("a refused STOR ends the connection", Fail, "ftp.refused.transfer.stor", OnRefusal("STOR", HangUp)),
        new("each refused RETR uses up a socket", Warn, "ftp.refused.repeatedly", RunsOutAfterRefusals),
        new("the offset of an upload stays", Fail, "ftp.leftover.rest-upload.stor", KeepsOffset("STOR", _ => true)),
        new("the offset of a refused RETR stays", Warn, "ftp.leftover.rest-refused.retr", KeepsOffset("RETR", reply => reply.Code >= 400)),
        new("an offset stays for good", Warn, "ftp.leftover.rest-listing", KeepsOffset("LIST RETR", _ => true)),
        new("REST turns the next STOR into APPE", Fail, "ftp.leftover.rest-replace", Sticks("REST", "APPE")),
        new("REST 0 turns the next STOR into APPE", Fail, "ftp.leftover.rest-zero", Sticks("REST", "APPE")),
        new("a refused APPE turns the next STOR into APPE", Fail, "ftp.leftover.appe-refused", Sticks("APPE", "APPE")),
        new("STOU turns the next STOR into STOU", Fail, "ftp.leftover.stou", Sticks("STOU", "STOU")),
        new("an RNFR outlives a refused RNTO", Warn, "ftp.leftover.rnfr-refused-rnto", ShippedFaults.Remember("RNFR", "RNTO")),
        new("an RNFR outlives a refused RNFR", Warn, "ftp.leftover.rnfr-refused-rnfr", ShippedFaults.Remember("RNFR", "RNFR")),
        new("the name of RNFR is looked up at RNTO", Warn, "ftp.leftover.rnfr-cwd", ShippedFaults.Remember("RNFR", "CWD")),
        new("a held-back CR goes into the next upload", Fail, "ftp.leftover.carriage-return", CarriesReturnOver),
        new("a refused LIST leaves ASCII on", Fail, "ftp.leftover.type-refused.list", OnRefusal("LIST", call => call.State.IsAscii = true)),
        new("ABOR resets the type", Fail, "ftp.leftover.type-aborted", Then("ABOR", call => call.State.IsAscii = true)),
        new("DELE alone takes the last name", Warn, "ftp.leftover.argument", KeepsArgument),
        new("the end of a long line stays in the buffer", Warn, "ftp.leftover.long-line", Hears("(?<=x{20})\r\n", "\r\nxx")),
        new("the type passes to the next session", Fail, "ftp.leftover.session-type", Inherits((old, next) => next.IsAscii = old.IsAscii)),
        new("the facts pass to the next session", Warn, "ftp.leftover.session-facts", Inherits((old, next) => next.Facts = old.Facts)),
        new(
            "EPSV ALL passes to the next session",
            Warn,
            "ftp.leftover.session-epsv-all",
            Inherits((old, next) => next.EpsvOnly = old.EpsvOnly)
        ),
        new(
            "the directory passes to the next session",
            Warn,
            "ftp.leftover.session-directory",
            Inherits((old, next) => next.Directory = old.Directory.EndsWith("/sub", StringComparison.Ordinal) ? old.Directory : "/")
        ),
        new("a login without QUIT passes to the next session", Fail, "ftp.leftover.session-login", KeepsLogin),
        new("half a line passes to the next session", Warn, "ftp.leftover.session-line", SharesLineBuffer),
        new("quotes are dropped from every name", Warn, "ftp.odd.stor.a-quote", Argument("*", WithoutQuotes)),
        new("STOR decodes percent signs", Warn, "ftp.odd.stor.a-percent-sign", Argument("STOR", Uri.UnescapeDataString)),
        new("RETR expands wildcards", Warn, "ftp.odd.retr", Expands("RETR")),
        new("DELE expands wildcards", Warn, "ftp.odd.change.dele", Expands("DELE")),
        new("APPE stops at a semicolon", Warn, "ftp.odd.change.appe", Argument("APPE", name => name.Split(';')[0])),
        new("RNTO drops quotes", Warn, "ftp.odd.change.rnto", Argument("RNTO", WithoutQuotes)),
        new("RNFR drops quotes", Warn, "ftp.odd.rnfr", Hears("(?<=^RNFR .*)\"", "")),
        new("SIZE decodes percent signs", Fail, "ftp.odd.facts.size", Argument("SIZE", Uri.UnescapeDataString)),
        new("MLST skips a dash", Fail, "ftp.odd.facts.mlst", Argument("MLST", name => name.TrimStart('-'))),
        new("MKD drops what is not ASCII", Warn, "ftp.odd.mkd", Argument("MKD", name => string.Concat(name.Where(char.IsAscii)))),
        new("RMD expands wildcards", Warn, "ftp.odd.rmd", Expands("RMD")),
        new("CWD expands wildcards", Warn, "ftp.odd.cwd", Expands("CWD")),
        new("PWD takes the name for a format", Warn, "ftp.odd.pwd.a-percent-sign", Says("%%", "%")),
        new("LIST escapes quotes", Warn, "ftp.odd.listed.list-quote", SendsData(text => Regex.Replace(text, "\"", "\\\""))),
        new("MLSD takes a name for an option", Fail, "ftp.odd.list-argument.mlsd-dash", Argument("MLSD", name => name.Split('-')[0])),
        new("MLSD ends with 200", Warn, "ftp.end.sent.passive-mlsd", After("MLSD", (_, reply) => reply with { Code = 200 })),
        new("a whole STOU ends with 426", Fail, "ftp.end.stored.active-stou", After("STOU", (_, reply) => reply with { Code = 426 })),
        new(
            "the data connection of an upload stays open",
            Warn,
            "ftp.end.upload-closed.stor",
            Wrap(control: false, data => new MeddledConnection(data) { NeverCloses = true })
        ),
        new("a replaced passive port listens on", Warn, "ftp.old-port.replaced", PassivePorts.LeakAfter("PASV")),
        new("a passive port listens on after PORT", Warn, "ftp.old-port.after-port", PassivePorts.LeakAfter("PORT")),
        new("a passive port listens on after QUIT", Warn, "ftp.old-port.quit", PassivePorts.LeakAfter("QUIT")),
        new("a passive port listens on after a hang-up", Warn, "ftp.old-port.hang-up", PassivePorts.LeakAfter("PASV")),
        new("a used passive port listens on", Warn, "ftp.old-port.used.finished", PassivePorts.LeakAfter("RETR")),
        new("a replaced data connection stays open", Warn, "ftp.old-connection.replaced", PassivePorts.LeakAfter("PASV")),
        new("PWD is empty after CDUP to the root", Warn, "ftp.pwd.root.cdup", EmptyAfterGoingUp),
        new("DELE removes an empty directory", Warn, "ftp.dele.empty-directory", On("DELE", call =>
            call.Files.Find(call.Path) is { IsDirectory: true } ? call.As("RMD") : call.Real()
        )),
        new("RNTO clears a directory away", Warn, "ftp.rename.over-directory", Before("RNTO", ClearDirectory)),
    ];

    private static Action<Testbed> Expands(string verbs) => On(verbs, call =>
        {
            var names = call.Files.List(call.State.Directory).Select(entry => entry.Name);
            return call.Real(names.FirstOrDefault(name => FileSystemName.MatchesSimpleExpression(call.Argument, name)));
        });

    private static string WithoutQuotes(string name) => name.Replace("\"", "", StringComparison.Ordinal);

    private static void HangUp(Call call) => call.Session.Farewell(421, "Not sent.");

    private static Action<Testbed> OnRefusal(string verbs, Action<Call> action) => After(verbs, (call, reply) =>
        {
            if (reply.Code >= 400)
                action(call);
            return reply;
        });

    private static Action<Testbed> HangsUpBeforeLogin(string verb) =>
        After(verb, (call, reply) => call.State.User is null ? call.Session.Farewell(530, "Log in first.") : reply);

    private static Action<Testbed> KeepsOffset(string verbs, Func<Reply, bool> condition) => On(verbs, async call =>
        {
            var offset = call.State.RestartOffset;
            var reply = await call.Real();
            if (condition(reply))
                call.State.RestartOffset = offset;
            return reply;
        });

    /// <summary>Once a session has sent <paramref name="verb"/>, its STOR is carried out as another command.</summary>
    private static Action<Testbed> Sticks(string verb, string other)
    {
        var stuck = new HashSet<FtpSession>();
        return All(
            Before(verb, call => stuck.Add(call.Session)),
            On("STOR", call => stuck.Contains(call.Session) ? call.As(other) : call.Real())
        );
    }

    /// <summary>Each login takes something over from the session that logged in before it.</summary>
    private static Action<Testbed> Inherits(Action<SessionState, SessionState> copy) =>
        testbed =>
        {
            SessionState? last = null;
            Then("PASS", call =>
            {
                copy(last ?? call.State, call.State);
                last = call.State;
            })(testbed);
        };

    private static void RunsOutAfterRefusals(Testbed testbed)
    {
        var refused = new List<FtpSession>();
        OnRefusal("RETR", call => refused.Add(call.Session))(testbed);
        AnswerIf("RETR", call => refused.Count(session => session == call.Session) >= 2, 451)(testbed);
    }

    private static void CarriesReturnOver(Testbed testbed)
    {
        var held = "";
        ReceivesData(text =>
        {
            if (text.Length == 0)
                return text;
            var whole = held + text;
            held = whole.EndsWith('\r') ? "\r" : "";
            return whole[..^held.Length];
        })(testbed);
    }

    private static void KeepsArgument(Testbed testbed)
    {
        var last = "";
        Argument("RETR DELE", name => last = name.Length > 0 ? name : last)(testbed);
    }

    private static void KeepsLogin(Testbed testbed)
    {
        var isLoggedIn = false;
        All(
            After("PASS", (_, reply) =>
            {
                isLoggedIn = reply.Code == 230;
                return reply;
            }),
            Then("QUIT", _ => isLoggedIn = false),
            ShippedFaults.Open("DELE"),
            AnswerIf("DELE", call => call.State.User is null && !isLoggedIn, 530)
        )(testbed);
    }

    private static void SharesLineBuffer(Testbed testbed)
    {
        var unfinished = "";
        Meddle(control: true, read: () => text =>
        {
            var buffer = unfinished + text;
            var end = buffer.LastIndexOf('\n') + 1;
            unfinished = buffer[end..];
            return buffer[..end];
        })(testbed);
    }

    private static void EmptyAfterGoingUp(Testbed testbed) =>
        After("PWD", (call, reply) =>
            call.State is { Directory: "/", Previous.Line: { Verb: "CDUP" } or { Argument: ".." } } ? new Reply(257, "\"\"") : reply
        )(testbed);

    private static void ClearDirectory(Call call)
    {
        if (call.Files.Find(call.Path) is not { IsDirectory: true })
            return;
        foreach (var entry in call.Files.List(call.Path))
            call.Files.DeleteFile(UnixPath.Join(call.Path, entry.Name));
        call.Files.DeleteDirectory(call.Path);
    }
}
