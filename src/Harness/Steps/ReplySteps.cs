using Conformance.Harness.Probes;
using Conformance.Harness.Running;
using Conformance.Stack.Files;
using Reqnroll;

namespace Conformance.Harness.Steps;

/// <summary>Judging replies. "It" and "the reply" mean the next reply that is owed, or else the last one heard.</summary>
[Binding]
internal sealed class ReplySteps(FtpLab lab)
{
    public const string RefusedOrClosed = "it is refused or the connection is closed";

    /// <summary>Another code of the same class is only a warning (RFC 1123 section 4.1.2.11), and 4xx and 5xx both refuse.</summary>
    [Then($"^the reply is {Words.Codes}$")]
    public async Task ReplyIs(string codes) => Judge(lab, await lab.ReplyAsync(), codes);

    [Then($@"^the next (\d{{1,4}}) replies are {Words.Codes}$")]
    public async Task RepliesAre(int count, string codes)
    {
        for (var i = 0; i < count; i++)
            await ReplyIs(codes);
    }

    [Then("^it succeeds$")]
    public async Task Succeeds()
    {
        if (await lab.ReplyAsync() is { IsSuccess: false } reply)
            throw lab.Refused(reply);
    }

    /// <summary>An administrator may forbid anything, and the reply does not tell that from a fault.</summary>
    [Then("^it succeeds unless policy forbids it$")]
    public async Task SucceedsUnlessForbidden()
    {
        var reply = await lab.ReplyAsync();
        var isFirewalled = reply.Code == 425 && lab.Client.DataCommand is "PORT" or "EPRT";
        var isForbidden =
            reply.Code is 450 or 451 or 521 or 530 or 532 or 534 or 550 or 553
            || (reply.Command.Verb is "PORT" or "EPRT" && reply.Code is >= 500 and not 502);
        if (reply.IsRefusal && lab.Refused(reply) is ViolationException && (isForbidden || isFirewalled))
        {
            throw new ViolationException($"{reply}; waive this if a setting or a firewall forbids it")
            {
                IsLenient = true,
                IsTransient = isFirewalled,
                Symptom = $"forbidden {reply.Command.Verb}",
            };
        }

        if (reply.Code != 350 && !reply.IsSuccess)
            throw lab.Refused(reply);
    }

    [Then("^it is refused$")]
    public async Task IsRefused()
    {
        if (await lab.ReplyAsync() is { IsRefusal: false } reply)
            throw reply.Unexpected("a refusal (4xx or 5xx)");
    }

    /// <summary>A refusal ends the scenario with a pass. Otherwise the steps that follow must hold.</summary>
    [Then("^it is refused, or else$")]
    public void IsRefusedOrElse()
    {
        var reply = lab.LastReply;
        if (reply.Code is 421 or 425)
            throw reply.Unexpected("an answer about the file");
        if (reply.IsRefusal)
            lab.Trial.EndEarly();
    }

    [Then($"^the preliminary reply is {Words.Codes}$")]
    public void PreliminaryIs(string codes)
    {
        // A transfer that is concluded without being announced is a rule of its own.
        if (lab.Transfer is not { Preliminary: null, Final.IsSuccess: true })
            Judge(lab, lab.Transfer?.Preliminary ?? lab.Transfer?.Final ?? lab.LastReply, codes);
    }

    [Then($"^{RefusedOrClosed}$")]
    public Task IsRefusedOrClosed() =>
        lab.Client.Probe is { Control: { IsClosed: true, Owed.Count: > 0 } } ? Task.CompletedTask : IsRefused();

    [Then("^the reply has the same code as the one before$")]
    public async Task SameCode()
    {
        if (await lab.ReplyAsync() is var reply && reply.Code != lab.PreviousReply?.Code)
            throw new ViolationException($"{reply}, but {lab.PreviousReply}");
    }

    [Then($"^no reply comes within {Words.Duration}$")]
    public async Task NoReply(int count, string unit)
    {
        var control = (await lab.UseAsync()).Control;
        if (await control.TryReadAsync(Words.Span(count, unit)) is { } reply)
            throw new ViolationException($"the server said \"{reply.Lines[0]}\" when it had nothing to answer");
        if (control.IsClosed)
            throw new ViolationException("the server closed the connection");
    }

    /// <summary>Named groups become placeholders for later steps.</summary>
    [Then($"^the reply (matches|does not match) {Words.Pattern}$")]
    public void ReplyMatches(string sense, string pattern) => Match(lab, lab.LastReply.Text, $"{lab.LastReply}, which", sense, pattern);

    [Then($"^the preliminary reply (matches|does not match) {Words.Pattern}$")]
    public void PreliminaryMatches(string sense, string pattern)
    {
        var reply = lab.Transfer?.Preliminary ?? throw lab.LastReply.Unexpected("125 or 150 first");
        Match(lab, reply.Text, $"{reply}, which", sense, pattern);
    }

    [Then($"^every inner line of the reply matches {Words.Pattern}$")]
    public void InnerLinesMatch(string pattern)
    {
        foreach (var line in lab.LastReply.Body)
            Match(lab, line, $"the line \"{line}\" in the reply to {lab.LastReply.Command}", "matches", pattern);
    }

    [Then($"^the reply names the directory {Words.Quoted}$")]
    public void NamesDirectory(string path) => RequireDirectory(lab.LastReply, path);

    [Then($"^the working directory is {Words.Quoted}$")]
    public async Task WorkingDirectoryIs(string path)
    {
        var reply = await (await lab.UseAsync()).SendAsync("PWD");
        lab.Heard(reply);
        RequireDirectory(reply.Code is 500 or 502 ? throw new SkipException($"needs PWD, and {reply}") : reply.RequireSuccess(), path);
    }

    [Then("^the offered address is the server's own$")]
    public void OffersOwnAddress()
    {
        var offered = DataChannel.ParseOffer(lab.LastReply)?.Address;
        if (!lab.Context.Knowledge.Address.Equals(offered))
        {
            throw new ViolationException(
                $"{lab.LastReply}, which is not the address that we connected to, {lab.Context.Knowledge.Address}"
            );
        }
    }

    [Then($"^the time {Words.Quoted} is valid$")]
    public void TimeIsValid(string text) => ParseTime(text);

    [Then($"^the time {Words.Quoted} is the present in UTC$")]
    public void TimeIsNow(string text)
    {
        var offset = ParseTime(text) - lab.Trial.Clock.GetUtcNow();
        // The clocks need not agree (RFC 3659 section 2.3). Time zones differ by 30 minutes or more, and a month is a typical slip.
        if (Math.Abs(offset.TotalDays) > 400)
            throw new SkipException("the server's clock is not set");
        if (Math.Abs(offset.TotalMinutes) > 25)
        {
            throw new ViolationException(
                $"a file written just now has the time {lab.Expand(text)}, which is {Math.Round(offset.TotalHours, 1)} hours from UTC here"
            );
        }
    }

    internal static void Match(FtpLab lab, string text, string subject, string sense, string pattern)
    {
        var match = lab.Placeholders.Match(pattern, lab.Workspace.Delocalize(text));
        if (match.Success != (sense == "matches"))
        {
            throw new ViolationException(
                match.Success ? $"{subject} holds \"{match.Value}\"" : $"{subject} does not match /{lab.Placeholders.Pattern(pattern)}/"
            );
        }
    }

    internal static void Judge(FtpLab lab, FtpReply reply, string codes)
    {
        var allowed = codes.Split([", ", " or "], StringSplitOptions.None);
        var code = $"{reply.Code}";
        if (FtpReply.IsAmong(reply.Code, allowed))
            return;
        if (!allowed.Any(pattern => pattern[0] == code[0] || (pattern[0] >= '4' && reply.IsRefusal)) || reply.Code == 421)
            throw reply.IsRefusal && lab.Refused(reply) is SkipException full ? full : reply.Unexpected(codes);
        lab.Trial.Report(new Finding($"{reply}; expected {codes}") { IsLenient = true });
    }

    private void RequireDirectory(FtpReply reply, string path)
    {
        var expected = UnixPath.Resolve("/", lab.Expand(path) is ['/', ..] absolute ? absolute : lab.Expand($"{{dir}}/{path}"));
        var named = reply.QuotedName is ['/', ..] name ? UnixPath.Resolve("/", lab.Workspace.Delocalize(name)) : null;
        if (!expected.Equals(named, StringComparison.OrdinalIgnoreCase))
            throw new ViolationException($"{reply}; expected \"{expected.Replace("\"", "\"\"", StringComparison.Ordinal)}\" in it");
    }

    private DateTimeOffset ParseTime(string text) =>
        Listing.ParseTime(lab.Expand(text))
        ?? throw new ViolationException($"\"{lab.Expand(text)}\" is not a time of the form YYYYMMDDHHMMSS");
}
