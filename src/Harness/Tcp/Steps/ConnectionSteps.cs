using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Services;
using Conformance.Harness.Tcp.Streams;
using Reqnroll;

namespace Conformance.Harness.Tcp.Steps;

/// <summary>Steps that open a connection to a program with some ability. After each, both ends count their bytes from 1.</summary>
[Binding]
[Protocol(TcpSite.Protocol)]
internal sealed class ConnectionSteps(Client client, Attempt attempt)
{
    // An answer that is longer than this takes too long to wait for its end.
    private const int LongestAnswer = 400_000;

    // Web servers shut down their sending side and read on for up to five seconds, so that no reset overtakes their answer.
    private static readonly TimeSpan LingerTime = TimeSpan.FromSeconds(6);

    private TcpProbe Probe => client.Probe;

    [Given("^my SYN offers \"(.*)\"$")]
    public void Offer(string options) => client.Options = options;

    [Given(@"^my window is (\d{1,5})$")]
    public void SetWindow(string size)
    {
        client.Window = (ushort)Row.Number(size, 0, ushort.MaxValue);
        if (client.Window is > 0 and < SynTerms.DefaultMss)
            Probe.NoteOddity("small window");
        if (client.Window > short.MaxValue)
            Probe.NoteOddity("large window");
    }

    [Given("^a(?: second)? quiet connection$")]
    public Task OpenQuietlyAsync() => client.OpenAsync(PacketSteps.NeedOf(attempt));

    [Given("^a(?: second)? connection to a program that (echoes|takes much data|stops reading)$")]
    public Task OpenAsync(string habit) =>
        client.OpenAsync(
            new Need(
                habit switch
                {
                    "echoes" => Ability.Echoes,
                    "takes much data" => Ability.Takes,
                    _ => Ability.StopsReading,
                }
            )
        );

    [Given(@"^(?:a|another) connection on which the stack has ([1-9]\d{0,5}) bytes to send$")]
    public Task OpenSourceAsync(int bytes) => client.OpenAsync(new Need(Ability.Sends, bytes));

    [Given("^a connection on which the stack sends its data and then closes$")]
    public Task OpenClosingAsync() => client.OpenAsync(new Need(Ability.ClosesFirst));

    [Given("^a connection that the stack has closed (first|after me)$")]
    public async Task OpenClosedAsync(string when)
    {
        var endpoint = (await client.OpenAsync(new Need(when == "first" ? Ability.ClosesFirst : Ability.ClosesAfterUs))).Endpoint;
        var flow = endpoint.Flow;
        Probe.MarkRoutine(true);
        endpoint.Receiver.IgnoresFin = true;
        endpoint.Receiver.Resume(ReceivingStyle.Plain);
        if (when != "first")
        {
            endpoint.Sender.Close();
            await endpoint.FlushAsync();
        }

        await endpoint.ReceiveAsync(LongestAnswer, () => flow.Fin == endpoint.Receiver.Next);
        if (flow.Fin != endpoint.Receiver.Next)
            throw new SkipException("the program did not close", SkipReason.Unjudged);
        endpoint.Receiver.Pause();
        endpoint.Receiver.IgnoresFin = false;
        flow.Renumber();
        Probe.ForgetUnread();
        Probe.MarkRoutine(false);
        Probe.NoteOddity($"closed {when}");
        Probe.Log("#", flow, "its FIN has number 1 from here on, and is not yet acknowledged");
    }

    [Then("^the stack stops acknowledging data that nobody reads$")]
    public async Task RefusesLateDataAsync()
    {
        var flow = client.Session.Endpoint.Flow;
        async Task<bool> TakesDataAsync()
        {
            var mark = flow.Acknowledged;
            Probe.Send(Row.Of("in", "PA", "next", length: "10"));
            await Probe.UntilAsync(() => flow.WasReset || flow.Acknowledged != mark, Probe.Site.Timeout / 3);
            return !flow.WasReset && flow.Acknowledged != mark;
        }

        if (!await TakesDataAsync() || await Probe.UntilAsync(() => flow.WasReset, LingerTime) || !await TakesDataAsync())
            return;
        // A stack may acknowledge the data first, and reset when it finds that nobody wants it.
        if (!await Probe.UntilAsync(() => flow.WasReset, Probe.Site.Timeout / 3))
        {
            var message = $"expected a reset for data that came {LingerTime.TotalSeconds} s after the stack's FIN, but it was acknowledged";
            throw Probe.Violation(Lapse.NoReset, message);
        }
    }

    [Given("^the stack is opening a connection to me$")]
    public async Task InviteAsync()
    {
        var flow = (await client.OpenAsync(new Need(Ability.ConnectsOut))).Endpoint.Flow;
        Probe.ForgetUnread();
        Probe.NoteOddity("active open");
        Probe.Log("#", flow, "the stack has sent its SYN");
    }

    [Given("^the stack has agreed to (wscale|sackok|timestamps)$")]
    public void RequireOption(string option)
    {
        var terms = Probe[1].StackTerms;
        var hasAgreed = option switch
        {
            "wscale" => terms.Shift is not null,
            "sackok" => terms.HasSack,
            _ => terms.HasTimestamps,
        };
        if (!hasAgreed)
            throw new SkipException($"the stack does not use the option {option}", SkipReason.Unsupported);
    }
}
