using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;
using Reqnroll;

namespace Conformance.Harness.Ftp.Steps;

/// <summary>Sending commands, whole or in pieces.</summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class CommandSteps(FtpWorld world)
{
    /// <summary>Sends a line and reads its reply, unless a transfer is running, whose own reply may come first.</summary>
    [Given($"^I send {StepPatterns.Quoted}$")]
    [When($"^I send {StepPatterns.Quoted}$")]
    public async Task Send(string text)
    {
        var probe = await world.UseAsync();
        var line = world.Expand(text);
        var verb = SentCommand.Parse(line).Verb;
        if (world.Transfer is { Final: null } && probe.Transfer == world.Transfer)
        {
            await probe.WriteLineAsync(line);
            return;
        }

        // REST must come right before the transfer command (RFC 3659 section 5.3), so all else is arranged first.
        if (verb == "REST" && probe.Directory is not null)
            await TransferSteps.ArrangeAsync(world, probe, "RETR");
        world.Client.ChoseType |= verb == "TYPE";
        try
        {
            world.Heard(await (FtpProbe.SetsUpData(line) ? probe.PrepareDataAsync(line) : probe.SendAsync(line)));
        }
        catch (HangUpException)
            when (world.Attempt.RemainingSteps.FirstOrDefault()?.Text is ReplySteps.RefusedOrClosed or "the server stays on the line")
        {
            // The next step allows this.
        }
        catch (SilenceException silence) when (Verbs.IsTransfer(verb) && !silence.InSetUp)
        {
            // No text says for how long a server may go on trying to get a data connection.
            throw new SilenceException(silence.Message) { Symptom = silence.Symptom, IsLenient = true };
        }
    }

    [When($@"^I send {StepPatterns.Quoted} (\d{{1,3}}) times$")]
    public async Task SendRepeatedly(string text, int times)
    {
        for (var i = 0; i < times && (i == 0 || !world.LastReply.IsRefusal); i++)
            await Send(text);
    }

    /// <summary>RFC 959 section 4.1.3: Interrupt Process, then a Synch, whose Data Mark is the urgent byte.</summary>
    [When($"^I send {StepPatterns.Quoted} behind Telnet IP and Synch$")]
    public async Task Interrupt(string text)
    {
        var probe = await world.UseAsync();
        probe.IsPlain = false;
        await probe.Control.WriteAsync(WireText.Decode([255, 244, 255, 242]), urgent: true);
        await Send(text);
    }

    /// <summary>Sends exactly these bytes and reads nothing.</summary>
    [When($"^I write {StepPatterns.Quoted}$")]
    public async Task Write(string text)
    {
        var probe = await world.UseAsync();
        probe.IsPlain = false;
        await probe.Control.WriteAsync(world.Expand(text));
    }

    [When($"^I write {StepPatterns.Quoted} one byte at a time$")]
    public async Task Dribble(string text)
    {
        var probe = await world.UseAsync();
        probe.IsPlain = false;
        foreach (var value in WireText.Encode(world.Expand(text)))
        {
            await probe.Control.WriteAsync($"{WireText.Raw(value)}");
            await world.Context.DelayAsync(TimeSpan.FromMilliseconds(5));
        }
    }

    [When($@"^I write {StepPatterns.Quoted} (\d{{1,4}}) times at once$")]
    public Task WriteRepeatedly(string text, int times) => Write(string.Concat(Enumerable.Repeat(text, times)));
}
