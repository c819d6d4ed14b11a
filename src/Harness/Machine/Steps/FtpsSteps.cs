using System.Globalization;
using System.Text;
using Conformance.Apps.Files;
using Conformance.Apps.Ftp.Server;
using Conformance.Harness.Certificates;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Files;
using Reqnroll;
using static Conformance.Harness.Core.Observing.Attempt;

namespace Conformance.Harness.Machine.Steps;

/// <summary>Our ftpd as the counterpart of a client that uses TLS. Only the server can tell what such a client sent.</summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class FtpsSteps(Attempt attempt, ProgramWorld world)
{
    private const string Kinds = "good|signed by an intermediate|for another host|expired|not yet valid|for clients only|forged";

    private readonly TestAuthority _authority = new(attempt.Clock.GetUtcNow());
    private readonly Dictionary<string, (Reply Reply, bool IsUntilLogin)> _answers = [];
    private StringBuilder? _heard;

    private Testbed Testbed => world.Testbed;

    [Given($"^our ftpd has a certificate from the test authority that is ({Kinds})$")]
    public void Certify(string kind)
    {
        var good = new CertificateOrder(Testbed.Server.Address.ToString());
        var order = kind switch
        {
            "signed by an intermediate" => good with { HasIntermediate = true },
            "for another host" => good with { Host = "ftp.example.org" },
            "expired" => good with { ValidFrom = TimeSpan.FromDays(-30), ValidUntil = TimeSpan.FromDays(-1) },
            "not yet valid" => good with { ValidFrom = TimeSpan.FromDays(1) },
            "for clients only" => good with { IsForClients = true },
            "forged" => good with { IsForged = true },
            _ => good,
        };
        Intercept();
        Testbed.Options = Testbed.Options with { Certificate = _authority.Issue(order) };
    }

    [Given($"^the test authority's root is in the local file {StepPatterns.Quoted}$")]
    public void PutRoot(string name) =>
        world.Client.Host.Files.WriteAll(UnixPath.Resolve(UnixPath.Root, name), Encoding.ASCII.GetBytes(_authority.Root));

    [Given(@"^our ftpd refuses ([A-Z]{3,4}) with ([45]\d\d)( until the login|)$")]
    public void Refuse(string verb, string code, string until)
    {
        Intercept();
        _answers[verb] = (new Reply(int.Parse(code, CultureInfo.InvariantCulture), "Refused."), until != "");
    }

    [Given("^our ftpd accepts PROT P, but leaves data connections in the clear$")]
    public void Pretend()
    {
        Intercept();
        _answers["PROT"] = (new Reply(200, "Protection level set to P."), false);
    }

    [Given("^our ftpd's downloads lose their (close_notify|last data and their close_notify)$")]
    public void Clip(string what)
    {
        Testbed.RequireStopped(attempt.Step);
        Testbed.Host = Testbed.Host with { Network = new ClippingNetwork(Testbed.Host.Network, what == "close_notify" ? 1 : 2) };
    }

    /// <summary>Each command is a line, which starts with "TLS " if it came through TLS.</summary>
    [Then($"^what our ftpd heard (matches|does not match) {StepPatterns.Pattern}$")]
    public void Heard(string how, string pattern)
    {
        var heard = _heard?.ToString() ?? throw new FeatureException("our ftpd needs a certificate from the test authority first");
        Require(world.IsMatch(heard, pattern) == (how == "matches"), $"expected a log that {how} /{pattern}/, but it was \"{heard}\"");
    }

    private void Intercept()
    {
        Testbed.RequireStopped(attempt.Step);
        if (_heard is not null)
            return;
        _heard = new StringBuilder();
        Testbed.Commands = new CommandTable(
            Testbed.Commands.All.Select(command => command with { Run = (session, argument) => RunAsync(command, session, argument) })
        );
    }

    private Task<Reply> RunAsync(FtpCommand command, FtpSession session, string argument)
    {
        var line = $"{(session.Control.IsSecure ? "TLS " : "")}{command.Verb} {argument}".TrimEnd();
        _heard!.Append(line).Append('\n');
        if (session.Control.IsSecure)
            attempt.Conversation.Add(">", line);
        var isFixed = _answers.TryGetValue(command.Verb, out var answer) && !(answer.IsUntilLogin && session.State.User is not null);
        return isFixed ? Task.FromResult(answer.Reply) : command.Run(session, argument);
    }
}
