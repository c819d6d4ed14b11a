using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;
using Reqnroll;

namespace Conformance.Harness.Ftp.Steps;

/// <summary>Opening, securing and ending sessions.</summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class SessionSteps(FtpWorld world)
{
    private FtpSecurity UrlSecurity => world.Context.Site.Url.Security;

    [Given("^I am logged in$")]
    public Task AmLoggedIn() => BecomeAsync(logIn: true, UrlSecurity);

    [Given("^I am connected$")]
    public Task AmConnected() => BecomeAsync(logIn: false, UrlSecurity);

    [Given("^I am (connected|logged in) without TLS$")]
    public Task AmInTheClear(string state) =>
        (UrlSecurity, state) is (FtpSecurity.None, _) or (FtpSecurity.Explicit, "connected")
            ? BecomeAsync(state == "logged in", FtpSecurity.None)
            : throw new SkipException("needs a session without TLS, and the URL asks for TLS");

    [Given("^I am (connected|logged in) over TLS$")]
    public Task AmSecure(string state) =>
        BecomeAsync(state == "logged in", UrlSecurity == FtpSecurity.None ? FtpSecurity.Explicit : UrlSecurity);

    [Given("^I am (connected|logged in) over explicit TLS$")]
    public Task AmExplicitlySecure(string state) =>
        UrlSecurity == FtpSecurity.Implicit
            ? throw new SkipException("needs AUTH TLS, and the URL asks for implicit TLS")
            : BecomeAsync(state == "logged in", FtpSecurity.Explicit);

    [Given("^I am (connected|logged in) over implicit TLS$")]
    public Task AmImplicitlySecure(string state) =>
        UrlSecurity == FtpSecurity.Implicit || world.Context.Site.ImplicitTlsPort is not null
            ? BecomeAsync(state == "logged in", FtpSecurity.Implicit)
            : throw new SkipException("needs a port with implicit TLS; give it as an ftps:// URL");

    [When("^I connect$")]
    public async Task Connect() => world.Heard((await world.ConnectAsync()).Greeting!);

    [StepDefinition("^I log in$")]
    public async Task LogIn() => world.Heard(await (await world.UseAsync()).LogInAsync());

    [StepDefinition("^I return to my directory$")]
    public async Task ReturnToMyDirectory()
    {
        var probe = await world.UseAsync();
        await ProbeContext.AsSetUpAsync(() => world.ReturnAsync(probe));
    }

    [StepDefinition("^I start a new session$")]
    public async Task StartNewSession()
    {
        await world.LeaveAsync();
        world.Context.Conversation.Note("a new session begins");
        world.Client.ChoseType = false;
    }

    [StepDefinition("^I (close|reset) the control connection$")]
    public async Task HangUp(string how)
    {
        var probe = await world.UseAsync();
        world.Context.Conversation.Note($"the client {how}s the control connection");
        if (how == "reset")
        {
            world.Context.Resets++;
            probe.Control.Connection.Abort();
        }

        probe.Dispose();
        world.Client.Probe = null;
        world.Client.ChoseType = false;
        world.Transfer = null;
    }

    [StepDefinition("^I switch to client ([1-9])$")]
    public void SwitchTo(int number) => world.SwitchTo(number);

    [StepDefinition("^I start TLS$")]
    public async Task StartTls() => await (await world.UseAsync()).StartTlsAsync();

    [StepDefinition("^I stop TLS$")]
    public async Task StopTls()
    {
        try
        {
            await (await world.UseAsync()).Control.StopTlsAsync();
        }
        catch (Exception error) when (error is IOException or TimeoutException)
        {
            throw new ViolationException($"the server did not end TLS with close_notify: {error.Message}");
        }
    }

    [StepDefinition($"^I wait {StepPatterns.Duration}$")]
    public async Task Wait(int count, string unit)
    {
        await world.UseAsync();
        world.Context.Conversation.Note($"the client waits {count} {unit}");
        await world.Context.DelayAsync(StepPatterns.Span(count, unit));
    }

    [Then("^the server closes the connection$")]
    public async Task ServerCloses()
    {
        var control = (await world.UseAsync()).Control;
        if (await control.TryReadAsync(world.Context.Site.Timeout) is { } spare)
            throw new ViolationException($"the server sent \"{spare.Lines[0]}\" where it should have closed the connection");
        if (!control.IsClosed)
            throw new ViolationException("the server left the control connection open; expected it to hang up");
    }

    [Then("^the server says 421 and closes the connection$")]
    public async Task TimesOut()
    {
        var reply = await (await world.UseAsync()).Control.TryReadAsync(TimeSpan.FromSeconds(1));
        if (reply?.Code != 421)
            throw new ViolationException(reply is null ? "the server did not say 421" : $"the server said \"{reply.Lines[0]}\"");
        await ServerCloses();
    }

    /// <summary>A server may also drop the connection, or choke on the plain text in its handshake.</summary>
    [Then("^no reply comes through TLS$")]
    public async Task NothingThroughTls()
    {
        var control = (await world.UseAsync()).Control;
        try
        {
            await control.StartTlsAsync();
            if (await control.TryReadAsync(TimeSpan.FromMilliseconds(100)) is { Code: not 421 } reply)
                throw new ViolationException($"{reply} through TLS, although it was sent in the clear");
        }
        catch (Exception error) when (error is IOException or TimeoutException)
        {
            world.Context.Conversation.Note($"the handshake fails: {error.Message}");
        }
    }

    [Then("^the session still works$")]
    public async Task StillWorks()
    {
        var probe = await world.UseAsync();
        (await probe.SendAsync(world.Expand("{noop}"))).RequireSuccess();
    }

    /// <summary>After input that no rule covers, any replies are allowed, and so is a hang-up. Getting stuck is not.</summary>
    [Then("^the session recovers or is closed$")]
    public async Task Recovers()
    {
        // A server with a small buffer may refuse a long line once for every bufferful.
        const int MaxSpareReplies = 10_000;
        var control = (await world.UseAsync()).Control;
        var settle = TimeSpan.FromMilliseconds(30);
        control.IsUnjudged = true;
        // PWD's 257 cannot be mistaken for the answer to anything else. Without it, any success will have to do.
        var hasPwd = world.Context.Knowledge.HasPwd;
        var question = hasPwd ? "PWD" : world.Expand("{noop}");
        // The first question may be swallowed by the unfinished line before it.
        foreach (var patience in (TimeSpan[])[settle * 10, world.Context.Site.Timeout])
        {
            for (var spare = 0; spare < MaxSpareReplies && await control.TryReadAsync(settle) is not null; spare++)
                control.ForgetPending();
            control.ForgetPending();
            if (!control.IsClosed)
                await control.WriteAsync($"{question}\r\n");
            for (var spare = 0; spare < MaxSpareReplies && await control.TryReadAsync(patience) is { } reply; spare++)
            {
                if (hasPwd ? reply.Code == 257 : reply.IsSuccess)
                {
                    // Whether a late answer is still to come cannot be known, so the session is not used again.
                    control.Dispose();
                    return;
                }
            }

            if (control.IsClosed)
                return;
        }

        throw new ViolationException($"the session is still open, but no longer carries out \"{question}\"")
        {
            Symptom = new FtpSymptom(Trouble.Silence, SentCommand.Parse(question).Verb),
        };
    }

    private async Task BecomeAsync(bool logIn, FtpSecurity security)
    {
        var opening = world.Client.Opening with { LogIn = logIn, Security = security };
        if (opening != world.Client.Opening)
            await world.LeaveAsync();
        world.Client.Opening = opening;
    }
}
