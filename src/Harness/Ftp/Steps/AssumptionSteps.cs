using System.Collections.Concurrent;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Calibrating;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;
using Reqnroll;

namespace Conformance.Harness.Ftp.Steps;

/// <summary>What a scenario takes for granted. Where it does not hold, the scenario is skipped.</summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class AssumptionSteps(FtpWorld world)
{
    private ServerKnowledge Knowledge => world.Context.Knowledge;

    private FtpSite Site => world.Context.Site;

    [Given("^the server supports ([A-Z]{3,4})$")]
    public async Task Supports(string verb)
    {
        if (await AskOnceAsync(Knowledge.MissingCommands, verb, () => WhyAbsentAsync(verb)) is { } reason)
            throw new SkipException($"the server does not support {verb}: {reason}", SkipReason.Unsupported);
    }

    [Then("^the server implements ([A-Z]{3,4})$")]
    public async Task Implements(string verb)
    {
        var reason = await WhyAbsentAsync(verb);
        if (world.Context.OutOfStep is null)
            Knowledge.MissingCommands[verb] = reason;
        if (reason is not null)
            throw new ViolationException($"{verb} is not implemented: {reason}") { Symptom = new FtpSymptom(Trouble.MissingCommand, verb) };
    }

    [Given($"^FEAT lists {StepPatterns.Quoted}$")]
    public async Task FeatLists(string feature)
    {
        if (!await IsListedAsync(feature))
            throw new SkipException($"FEAT does not list {feature}", SkipReason.Unsupported);
    }

    [Given($"^FEAT does not list {StepPatterns.Quoted}$")]
    public async Task FeatDoesNotList(string feature)
    {
        if (await IsListedAsync(feature))
            throw new SkipException($"is for servers whose FEAT does not list {feature}");
    }

    /// <summary>For a scenario about what follows a refusal. Whether it had to be refused is another scenario's subject.</summary>
    [Then("^the server refuses it$")]
    public async Task Refuses()
    {
        if (await world.ReplyAsync() is { IsRefusal: false } reply)
            throw new SkipException($"needs a refusal, but {reply}", SkipReason.Unjudged);
    }

    /// <summary>For an optional parameter, or an action that a server may forbid.</summary>
    [StepDefinition("^the server accepts it$")]
    public async Task Accepts()
    {
        var reply = await world.ReplyAsync();
        // A command that is always refused here is another scenario's finding, and no choice of the server's about this one.
        if (reply.Code == 421 || (reply.IsRefusal && world.Calibration.IsBroken(reply.Command.Verb)))
            throw reply.Code == 421 ? reply.Unexpected("an answer") : reply.Unexpected("success (2xx)").AsSetUp();
        // 202 calls the command superfluous, which promises nothing about the value in it.
        if (reply.IsRefusal || (reply.Code == 202 && reply.Command.Verb is not ("ALLO" or "PASS" or "ACCT")))
            throw new SkipException($"the server declines: {reply}", SkipReason.Unsupported);
    }

    [Then("^the server stays on the line$")]
    public async Task StaysOnTheLine()
    {
        var control = (await world.UseAsync()).Control;
        if (!control.IsClosed)
            await control.TryReadAsync(TimeSpan.FromMilliseconds(50));
        if (control.IsClosed)
            throw new SkipException("the server hangs up, as it may");
    }

    [Then("^the server asks for more$")]
    public async Task AsksForMore()
    {
        if (await world.ReplyAsync() is { Code: < 300 or >= 400 } reply)
            throw new SkipException($"the server does not go on: {reply}");
    }

    /// <summary>RFC 4217 section 10.2 lets a server insist on a protection level at the transfer command.</summary>
    [Then("^it is not refused by policy$")]
    public async Task NotByPolicy()
    {
        if (await world.ReplyAsync() is { Code: 521 or 522 or 534 or 550 } reply && world.Transfer?.Preliminary is null)
            throw new SkipException($"the server insists on protected data: {reply}", SkipReason.Unsupported);
    }

    [Given("^the server is ELKS or ours$")]
    public void IsElksOrOurs()
    {
        if (!Site.IsElks)
            throw new SkipException("only the ELKS and TLVC manuals promise this; --profile elks judges it");
    }

    [Given("^the connection uses IPv([46])$")]
    public async Task UsesIp(int version)
    {
        await world.ReadyAsync();
        if (DataChannel.ProtocolOf(Knowledge.Address) != (version == 4 ? 1 : 2))
            throw new SkipException($"needs a connection over IPv{version}");
    }

    /// <summary>Only there is a file that was stored in binary with bare LFs known to be lines of text.</summary>
    [Given("^the server says that it is Unix$")]
    public async Task IsUnix()
    {
        var reason = await AskOnceAsync(Knowledge.MissingTraits, Trait.IsUnix, () =>
            AsideAsync(logIn: true, Site.Url.Security, async probe =>
                await probe.SendAsync("SYST") is var reply
                && reply.IsSuccess
                && reply.Text.Contains("UNIX", StringComparison.OrdinalIgnoreCase)
                    ? null
                    : $"{reply}"
            )
        );
        if (reason is not null)
            throw new SkipException($"the server may not end its lines with LF: {reason}");
    }

    /// <summary>
    /// A server that also lets in a user who does not exist is open by design, as ELKS is. Finding that out takes a wrong login, which may
    /// get us banned, so it is put off until the scenario has found something.
    /// </summary>
    [Given("^the server checks passwords$")]
    public async Task ChecksPasswords()
    {
        if (Site.Url.IsAnonymous || Site.Password.Length == 0)
            throw new SkipException("needs an account with a password");
        if (Knowledge.AcceptsAnyLogin == true)
            throw new SkipException(ServerKnowledge.OpenByDesign);
        world.AssumesPasswords = true;
        await AsksForPassword();
    }

    /// <summary>A server that lets the user in at USER may well need no login at all.</summary>
    [Given("^the server asks for a password$")]
    public async Task AsksForPassword()
    {
        var reason = await AskOnceAsync(Knowledge.MissingTraits, Trait.AsksForPassword, () =>
            AsideAsync(logIn: false, Site.Url.Security, async probe =>
                await probe.SendAsync($"USER {Site.User}") is ({ IsSuccess: true } or { Code: 332 }) and var reply ? $"{reply}" : null
            )
        );
        if (reason is not null)
            throw new SkipException($"the server does not ask for a password next: {reason}");
    }

    private async Task<bool> IsListedAsync(string feature)
    {
        var features = Knowledge.Features ?? await AsideAsync(logIn: true, Site.Url.Security, new Capabilities(Knowledge).FeaturesAsync);
        return features.Any(line => $"{line} ".Replace(';', ' ').StartsWith($"{feature} ", StringComparison.OrdinalIgnoreCase));
    }

    private async Task<string?> WhyAbsentAsync(string verb)
    {
        // It is there, and asking again might only cost another timeout.
        if (world.Calibration.IsBroken(verb) && verb is not ("STOR" or "RETR"))
            return null;
        if (verb is "PASV" or "PORT")
            await UsesIp(4);
        if (verb == "TLS")
        {
            return Site.Url.Security != FtpSecurity.None
                ? null
                : await AsideAsync(logIn: false, FtpSecurity.None, Capabilities.WhyNoTlsAsync);
        }
        // REIN would end TLS, which is a subject of its own.
        return await AsideAsync(logIn: true, Site.Url.Security, async probe =>
        {
            var reason = await new Capabilities(Knowledge).WhyAbsentAsync(probe, verb);
            if (verb == "REIN")
                probe.Dispose();
            return reason;
        });
    }

    private async Task<string?> AskOnceAsync<T>(ConcurrentDictionary<T, string?> answers, T question, Func<Task<string?>> ask)
        where T : notnull
    {
        if (answers.TryGetValue(question, out var known))
            return known;
        try
        {
            var answer = await ask();
            return world.Context.OutOfStep is null ? answers[question] = answer : answer;
        }
        catch (ServerGoneException) when (world.Context.FirstUnanswered is not null)
        {
            // The question may be what killed the server. If it comes back, the scenarios go ahead without asking.
            answers[question] = null;
            world.Context.WasLostInAside = true;
            throw;
        }
    }

    /// <summary>Asks in a session and a workspace of its own, so that the scenario's are as if it had never been asked.</summary>
    private async Task<T> AsideAsync<T>(bool logIn, FtpSecurity security, Func<FtpProbe, Task<T>> ask)
    {
        await world.MakeRoomAsync();
        var conversation = world.Context.Conversation;
        // In a Given it is housekeeping that only the first scenario to need it would show.
        conversation.IsMuted = world.Attempt.IsSettingUp;
        world.Context.History.IsPaused = true;
        using var aside = world.Aside(new Opening(logIn, security));
        Exception? stop = null;
        try
        {
            return await ask(await aside.UseAsync());
        }
        catch (Exception error)
        {
            stop = error;
            throw;
        }
        finally
        {
            if (stop is not (ServerGoneException or OperationCanceledException))
                await aside.FinishAsync(stop);
            conversation.IsMuted = false;
            world.Context.History.IsPaused = false;
        }
    }
}
