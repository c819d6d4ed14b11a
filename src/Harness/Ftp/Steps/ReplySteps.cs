using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;
using Conformance.Stack.Files;
using Reqnroll;

namespace Conformance.Harness.Ftp.Steps;

/// <summary>Judging replies. "It" and "the reply" mean the next reply that is pending, or else the last one heard.</summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class ReplySteps(FtpWorld world)
{
    public const string RefusedOrClosed = "it is refused or the connection is closed";

    /// <summary>Another code of the same class is only a warning (RFC 1123 section 4.1.2.11), and 4xx and 5xx both refuse.</summary>
    [Then($"^the reply is {StepPatterns.Codes}$")]
    public async Task ReplyIs(string codes) => Judge(world, await world.ReplyAsync(), codes);

    [Then($@"^the next (\d{{1,4}}) replies are {StepPatterns.Codes}$")]
    public async Task RepliesAre(int count, string codes)
    {
        for (var i = 0; i < count; i++)
            await ReplyIs(codes);
    }

    [Then("^it succeeds$")]
    public async Task Succeeds()
    {
        if (await world.ReplyAsync() is { IsSuccess: false } reply)
            throw world.Refused(reply);
    }

    /// <summary>An administrator may forbid anything, and the reply does not tell that from a fault.</summary>
    [Then("^it succeeds unless policy forbids it$")]
    public async Task SucceedsUnlessForbidden()
    {
        var reply = await world.ReplyAsync();
        var isFirewalled = reply.Code == 425 && world.Client.DataCommand is "PORT" or "EPRT";
        if (
            reply.IsRefusal
            && world.Refused(reply) is ViolationException
            && (FtpReply.MayBePolicy(reply.Command.Verb, reply.Code) || isFirewalled)
        )
        {
            throw new ViolationException($"{reply}; expected success (2xx), unless a setting or a firewall forbids it")
            {
                IsLenient = true,
                IsTransient = isFirewalled,
                Symptom = reply.Symptom(Trouble.Refusal),
            };
        }

        var asksForMore = reply.Code / 100 == 3 && (reply.Code == 350 || reply.Command.Verb is "REST" or "RNFR");
        if (!asksForMore && !reply.IsSuccess)
            throw world.Refused(reply);
    }

    /// <summary>If the steps that are left examine files, they still run, because they show what harm an acceptance has done.</summary>
    [Then("^it is refused$")]
    public async Task IsRefused()
    {
        if (await world.ReplyAsync() is not { IsRefusal: false } reply)
            return;
        var violation = reply.Unexpected("a refusal (4xx or 5xx)", Trouble.Acceptance);
        if (!world.OnlyInspectionsRemain || !world.Attempt.RemainingSteps.Any())
            throw violation;
        world.Attempt.Report(new Violation(violation.Message) { Symptom = violation.Symptom });
    }

    /// <summary>A refusal ends the scenario with a pass. Otherwise the steps that follow must hold.</summary>
    [Then("^it is refused, or else$")]
    public void IsRefusedOrElse()
    {
        var reply = world.LastReply;
        if (reply.Code is 421 or 425)
            throw reply.Unexpected("an answer about the file");
        if (reply.IsRefusal)
            world.Attempt.EndEarly();
    }

    [Then($"^the preliminary reply is {StepPatterns.Codes}$")]
    public void PreliminaryIs(string codes)
    {
        // A transfer that is concluded without being announced is a rule of its own.
        if (world.Transfer is not { Preliminary: null, Final.IsSuccess: true })
            Judge(world, world.Transfer?.Preliminary ?? world.Transfer?.Final ?? world.LastReply, codes);
    }

    [Then($"^{RefusedOrClosed}$")]
    public Task IsRefusedOrClosed() =>
        world.Client.Probe is { Control: { IsClosed: true, Pending.Count: > 0 } } ? Task.CompletedTask : IsRefused();

    [Then("^the reply has the same code as the one before$")]
    public async Task SameCode()
    {
        if (await world.ReplyAsync() is var reply && reply.Code != world.PreviousReply?.Code)
            throw reply.Unexpected($"the same code as before, when {world.PreviousReply}", Trouble.WrongCode);
    }

    [Then($"^no reply comes within {StepPatterns.Duration}$")]
    public async Task NoReply(int count, string unit)
    {
        var control = (await world.UseAsync()).Control;
        if (await control.TryReadAsync(StepPatterns.Span(count, unit)) is { } reply)
            throw new ViolationException($"the server said \"{reply.Lines[0]}\" when it had nothing to answer");
        if (control.IsClosed)
            throw new ViolationException("the server closed the connection");
    }

    /// <summary>The server may hang up, with or without a 421.</summary>
    [Then("^no further reply comes$")]
    public async Task NoFurtherReply()
    {
        var control = (await world.UseAsync()).Control;
        if (!control.IsClosed && await control.TryReadAsync(ControlConnection.ExtraReplyWait) is { Code: not 421 } extra)
        {
            throw new ViolationException($"{world.LastReply}, and then again with \"{extra.Lines[0]}\"; expected one reply")
            {
                Symptom = world.LastReply.Symptom(Trouble.ExtraReply),
            };
        }
    }

    /// <summary>Named groups become placeholders for later steps.</summary>
    [Then($"^the reply (matches|does not match) {StepPatterns.Pattern}$")]
    public void ReplyMatches(string sense, string pattern) => Search(world.LastReply, Sought.Matching(sense, pattern));

    [Then($"^the reply shows {StepPatterns.Shown}$")]
    public void ReplyShows(string no, string words, string pattern) => Search(world.LastReply, Sought.Showing(no, words, pattern));

    [Then($"^the preliminary reply (matches|does not match) {StepPatterns.Pattern}$")]
    public void PreliminaryMatches(string sense, string pattern) => Search(Preliminary(), Sought.Matching(sense, pattern));

    [Then($"^the preliminary reply shows {StepPatterns.Shown}$")]
    public void PreliminaryShows(string no, string words, string pattern) => Search(Preliminary(), Sought.Showing(no, words, pattern));

    [Then($"^every inner line of the reply matches {StepPatterns.Pattern}$")]
    public void InnerLinesMatch(string pattern) => SearchInnerLines(Sought.Matching("matches", pattern));

    [Then($"^every inner line of the reply shows {StepPatterns.Shown}$")]
    public void InnerLinesShow(string no, string words, string pattern) => SearchInnerLines(Sought.Showing(no, words, pattern));

    [Then($"^the reply names the directory {StepPatterns.Quoted}$")]
    public void NamesDirectory(string path) => RequireDirectory(world.LastReply, path, world.LastReply.Symptom(Trouble.WrongText));

    [Then($"^the working directory is {StepPatterns.Quoted}$")]
    public async Task WorkingDirectoryIs(string path)
    {
        var reply = await (await world.UseAsync()).SendAsync("PWD");
        world.Heard(reply);
        if (reply.IsRefusal && !world.Context.Knowledge.AcceptedVerbs.Contains("PWD"))
            throw new SkipException($"needs PWD, and {reply}", SkipReason.Unjudged);
        RequireDirectory(reply.RequireSuccess(), path, new FtpSymptom(Trouble.WrongDirectory, "PWD"));
    }

    [Then("^the offered address is the server's own$")]
    public void OffersOwnAddress()
    {
        var offered = DataChannel.ParseOffer(world.LastReply)?.Address;
        if (!world.Context.Knowledge.Address.Equals(offered))
            throw world.LastReply.Unexpected($"the address that we connected to, {world.Context.Knowledge.Address}");
    }

    [Then($"^the time {StepPatterns.Quoted} is valid$")]
    public void TimeIsValid(string text) => ParseTime(text);

    [Then($"^the time {StepPatterns.Quoted} is the present in UTC$")]
    public void TimeIsNow(string text)
    {
        var offset = ParseTime(text) - world.Attempt.Clock.GetUtcNow();
        // The clocks need not agree (RFC 3659 section 2.3). Time zones differ by 30 minutes or more, and a month is a typical slip.
        if (Math.Abs(offset.TotalDays) > 400)
            throw new SkipException("the server's clock is not set", SkipReason.Unjudged);
        if (Math.Abs(offset.TotalMinutes) > 25)
        {
            var hours = Math.Round(offset.TotalHours, 1);
            throw new ViolationException($"a file written just now has the time {world.Expand(text)}, which is {hours} hours from UTC here")
            {
                Symptom = world.LastReply.Symptom(Trouble.WrongText) with { Sought = "UTC" },
            };
        }
    }

    internal static void Judge(FtpWorld world, FtpReply reply, string codes)
    {
        var allowed = codes.Split([", ", " or "], StringSplitOptions.None);
        var code = $"{reply.Code}";
        if (FtpReply.IsAmong(reply.Code, allowed))
            return;
        var isRightClass = allowed.Any(pattern => pattern[0] == code[0] || (pattern[0] >= '4' && reply.IsRefusal));
        if (isRightClass && reply.Code != 421)
        {
            var symptom = reply.Symptom(Trouble.WrongCode);
            world.Attempt.Report(new Violation($"{reply}; expected {codes}") { IsLenient = true, Symptom = symptom });
            return;
        }

        if (reply.IsRefusal)
            throw world.Refused(reply) as SkipException ?? (Exception)reply.Unexpected(codes);
        throw reply.Unexpected(codes, allowed.Any(pattern => pattern[0] >= '4') ? Trouble.Acceptance : Trouble.WrongCode);
    }

    private FtpReply Preliminary() => world.Transfer?.Preliminary ?? throw world.LastReply.Unexpected("125 or 150 first");

    private void Search(FtpReply reply, Sought sought) =>
        sought.Require(
            world,
            reply.Text,
            $"{reply}",
            reply.Symptom(reply.IsRefusal && sought.IsWanted ? Trouble.Refusal : Trouble.WrongText)
        );

    private void SearchInnerLines(Sought sought)
    {
        foreach (var line in world.LastReply.Body)
        {
            var symptom = world.LastReply.Symptom(Trouble.WrongText);
            sought.Require(world, line, $"the reply to {world.LastReply.Command} has the line \"{line}\"", symptom);
        }
    }

    private void RequireDirectory(FtpReply reply, string path, FtpSymptom symptom)
    {
        var directory = world.Expand("{dir}");
        var expected = UnixPath.Resolve("/", world.Expand(path) is ['/', ..] absolute ? absolute : $"{directory}/{world.Expand(path)}");
        var named = reply.QuotedName is ['/', ..] name ? UnixPath.Resolve("/", world.Workspace.Delocalize(name)) : null;
        if (!expected.Equals(named, StringComparison.OrdinalIgnoreCase))
        {
            var quoted = expected.Replace("\"", "\"\"", StringComparison.Ordinal);
            throw new ViolationException($"{reply}; expected \"{quoted}\" in it") { Symptom = symptom };
        }
    }

    private DateTimeOffset ParseTime(string text) =>
        Listing.ParseTime(world.Expand(text))
        ?? throw world.LastReply.Unexpected($"a time of the form YYYYMMDDHHMMSS, which \"{world.Expand(text)}\" is not");
}
