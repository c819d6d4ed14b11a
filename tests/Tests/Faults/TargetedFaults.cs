using System.Text.RegularExpressions;
using Conformance.Apps.Ftp.Server;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Files;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Faults;

/// <summary>Broken servers for the scenarios that no general mutant reaches, by the start of their ids.</summary>
internal static class TargetedFaults
{
    private static readonly (string Ids, Func<Action<Testbed>> Make)[] Table =
    [
        ("ftp.greeting", () => Says("^220 conform", "200 conform")),
        ("ftp.hang-up.close ftp.hang-up.reset", () =>
            Nth("PASS", 3, call => Task.FromResult(new Reply(530, "Still logged in elsewhere.")))
        ),
        ("ftp.unknown.prefix", () => Hears("^NOOP?X?\r", "NOOP\r")),
        ("ftp.unknown.refused", () => Says("^500 XQZW", "200 XQZW")),
        ("ftp.login.pass-first", () => Says("^503 Send USER", "230 Send USER")),
        ("ftp.line.very-long ftp.line.odd", StopsAnsweringAfterJunk),
        ("ftp.utf8.unclaimed", () => Says(" UTF8\r\n", "").And(Hears("[\x80-\xEF]", "_"))),
        (
            "ftp.list.after-cwd",
            () => On("LIST", call => ListingCommands.SendAsync(call.Session, ["first", "second", "inner.txt", "outer.txt"]))
        ),
        ("ftp.case.login", () => Hears("^pass ", "ssap ")),
        ("ftp.line.long", () => Says("^500 Command lines", "250 Command lines")),
        ("ftp.retr.missing ftp.retr.directory ftp.no-name.retr", () =>
            On("RETR", async call =>
                await call.Real() is var reply && reply.Code >= 400
                    ? await Transfer.RunAsync(call.Session, "Here.", transfer => transfer.WriteAsync("junk"u8.ToArray())) with
                    {
                        Code = call.Argument == "absent" ? 550 : 226,
                    }
                    : reply
            )
        ),
        ("ftp.login.early-answer", () =>
            Then("NOOP", call => call.Session.FailedLogins = 9).And(AnswerIf("PASS", call => call.Session.FailedLogins > 0, 530))
        ),
        ("ftp.login.wrong-empty ftp.login.wrong-longer", () =>
            Argument("PASS", password => password is "" or "secretx" ? "secret" : password)
        ),
        ("ftp.login.retry", () => AnswerIf("PASS", call => call.Session.FailedLogins > 0, 530)),
        ("ftp.login.same-prompt", () => AnswerIf("USER", call => call.Argument != "tester", 530)),
        ("ftp.rein.login ftp.cwd.new-session", SharedDirectory),
        ("ftp.list.line-ends ftp.nlst.line-ends ftp.mlsd.line-ends", () =>
            SendsData(text => text.Replace("\r\n", "\r\r\n", StringComparison.Ordinal))
        ),
        ("ftp.cwd.upload", () =>
            Then("STOR", call => call.Files.CreateFile(call.Session.PathOf("../a"), call.State.NewFileMode).Dispose())
        ),
        ("ftp.cwd.absolute", () => AnswerIf("CWD", call => call.Argument.EndsWith('/'), 250)),
        ("ftp.smnt", () => Answer("SMNT", 250)),
        ("ftp.name.space", () => Then("STOR", call => call.Files.CreateFile(call.Session.PathOf("a"), call.State.NewFileMode).Dispose())),
        ("ftp.utf8.other-bytes", () => Hears("[\xE8\xE9]", "_")),
        ("ftp.rename.file ftp.rename.across", () =>
            Then("RNTO", call => call.Files.CreateFile(call.Session.PathOf(call.State.Pending("RNFR")!), call.State.NewFileMode).Dispose())
        ),
        ("ftp.rename.once", () => After("RNTO", (call, reply) =>
            {
                if (reply.Code == 503)
                    call.Files.Move(call.Session.PathOf("a"), call.Path);
                return reply;
            })),
        ("ftp.syst", () => Answer("SYST", 215, "")),
        ("ftp.help.command", () => After("HELP", (call, reply) => call.Argument == "XQZW" ? reply with { Code = 350 } : reply)),
        ("ftp.stat.numeric-name", () => Says("(?m)^ -.* (21. x)", "$1")),
        ("ftp.feat.not-itself", () => Says(" EPRT\r\n", " FEAT\r\n")),
        ("ftp.mdtm.utc", () => Says("^213 2024020112", "213 2024020113")),
        ("ftp.mdtm.follows", () => Answer("MDTM", 213, "20240201120000")),
        ("ftp.facts.feature", () => Says(@"mode\*;", "mode*")),
        ("ftp.facts.unknown", () => On("OPTS", call => Task.FromResult(new Reply(200, call.Argument)))),
        ("ftp.steal.passive ftp.bounce.host", () => Options(options => options with { ServerToServer = true })),
        ("ftp.elks.any-login ftp.elks.empty-login", () => AnswerIf("PASS", call => call.Argument != "secret", 530)),
        ("ftp.elks.not-implemented", () => Says("^502 MAIL.*", "502 No.\r")),
        ("ftp.elks.idle-range", () => AnswerIf("SITE", call => call.Argument == "IDLE 7201", 200)),
        ("ftp.tls.auth ftp.implicit.greeting", () => AnswerIf("USER", call => call.Session.Control.IsSecure, 530)),
        ("ftp.tls.no-injection", () => After("AUTH", (call, reply) => reply with { Then = async () =>
                    {
                        await reply.Then!();
                        await call.Say("500 XQZW is unknown.\r\n");
                    } })),
        ("ftp.tls.feat", () => Says(" PROT\r\n", "")),
        ("ftp.tls.rein", () => Nth("AUTH", 3, _ => Task.FromResult(new Reply(534, "Not again.")))),
    ];

    public static IEnumerable<Action<Testbed>> For(Scenario scenario) =>
        Table.Where(row => row.Ids.Split(' ').Any(scenario.Id.StartsWith)).Select(row => row.Make())
            .Concat(TargetedStateFaults.For(scenario));

    public static Action<Testbed> And(this Action<Testbed> first, Action<Testbed> second) => All(first, second);

    /// <summary>Misbehaves at one use of a command, counted over all sessions.</summary>
    private static Action<Testbed> Nth(string verb, int number, Func<Call, Task<Reply>> handler)
    {
        var uses = 0;
        return On(verb, call => ++uses == number ? handler(call) : call.Real());
    }

    private static Action<Testbed> StopsAnsweringAfterJunk() =>
        Meddle(control: true, read: () =>
        {
            var isStuck = false;
            return text =>
            {
                isStuck |= text.Length > 0 && !Regex.IsMatch(text, @"\A[A-Z]{3,4}( [ -~]{1,200})?\r\n\z");
                return isStuck ? "" : text;
            };
        });

    private static Action<Testbed> SharedDirectory()
    {
        string? shared = null;
        return Then("CWD", call => shared = call.Argument == "sub" ? call.State.Directory : shared)
            .And(Then("PASS", call => call.State.Directory = shared ?? UnixPath.Root));
    }
}
