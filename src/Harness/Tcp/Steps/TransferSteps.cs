using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Services;
using Conformance.Harness.Tcp.Streams;
using Reqnroll;

namespace Conformance.Harness.Tcp.Steps;

/// <summary>Moving more data than a table can describe, in either direction, and comparing the bytes.</summary>
[Binding]
[Protocol(TcpSite.Protocol)]
internal sealed class TransferSteps(Client client)
{
    // More than any program that closes first has to say in a scenario.
    private const int LongestAnswer = 400_000;

    // Enough of two streams to see how they differ.
    private const int QuotedBytes = 12;

    private TcpProbe Probe => client.Probe;

    private Endpoint Endpoint => client.Session.Endpoint;

    [StepDefinition(@"^I receive ([1-9]\d{0,5}) bytes$")]
    public Task ReceiveAsync(int count) => ReceiveAsync(count, "");

    [StepDefinition(@"^I receive ([1-9]\d{0,5}) bytes with ""(.*)""$")]
    public async Task ReceiveAsync(int count, string words)
    {
        var style = ReceivingStyle.Parse(Split(words));
        // The connections may share the stack's memory, so none is kept waiting for another.
        foreach (var endpoint in client.Sessions.Select(session => session.Endpoint))
        {
            endpoint.Receiver.Goal = endpoint.Flow.StackOrigin + 1 + (uint)count;
            endpoint.Receiver.Resume(style);
        }

        foreach (var session in client.Sessions.DefaultIfEmpty(client.Session))
        {
            var endpoint = session.Endpoint;
            await endpoint.ReceiveAsync(count);
            endpoint.Receiver.Pause();
            Inspect(session);
            if (endpoint.ReceivedCount < count)
                throw new SkipException($"the program closed after {endpoint.ReceivedCount} bytes", SkipReason.Unjudged);
        }
    }

    [StepDefinition("^I receive everything up to its FIN$")]
    public Task ReceiveAllAsync() => ReceiveAllAsync("");

    [StepDefinition("^I receive everything up to its FIN with \"(.*)\"$")]
    public async Task ReceiveAllAsync(string words)
    {
        var flow = Endpoint.Flow;
        var style = ReceivingStyle.Parse(Split(words));
        Endpoint.Receiver.Goal = null;
        Endpoint.Receiver.Resume(style, flow.StackOrigin + 1 + (uint)(client.Session.Length ?? LongestAnswer));
        await Endpoint.ReceiveAsync(LongestAnswer);
        if (!Endpoint.Receiver.HasFin)
            throw new SkipException("the program did not close", SkipReason.Unjudged);
        Inspect(client.Session);
    }

    [StepDefinition("^all that the stack has sent is lost$")]
    public async Task LoseAllAsync()
    {
        if (client.Session is { FetchAsync: not null, IsEcho: false })
            throw new SkipException("needs a program that answers on the same connection; name --service echo=PORT");
        Probe.NoteOddity("lose");
        foreach (var endpoint in client.Sessions.DefaultIfEmpty(client.Session).Select(session => session.Endpoint))
        {
            // A stack that is short of memory may serve one connection first.
            if (await Probe.UntilAsync(() => Flights.Outstanding(endpoint.Flow) > 0, Probe.Site.Timeout / 3))
                await Flights.AwaitAsync(endpoint);
        }

        foreach (var endpoint in client.Sessions.Select(session => session.Endpoint))
            endpoint.Receiver.ForgetHeld();
        Probe.Log("#", null, "all that is not acknowledged is lost");
    }

    [StepDefinition(@"^I send ([1-9]\d{0,5}) bytes$")]
    public Task SendAsync(int count) => SendAsync(count, "");

    [StepDefinition(@"^I send ([1-9]\d{0,5}) bytes with ""(.*)""$")]
    public async Task SendAsync(int count, string words)
    {
        var style = SendingStyle.Parse(Split(words));
        var endpoints = client.Sessions.DefaultIfEmpty(client.Session).Select(session => session.Endpoint).ToList();
        foreach (var endpoint in endpoints)
        {
            endpoint.Receiver.Goal = null;
            if (endpoint.Receiver.IsPaused)
                endpoint.Receiver.Resume(ReceivingStyle.Plain);
            endpoint.Sender.Write(endpoint.Flow.Text(endpoint.Flow.Acknowledged, count), style);
        }

        foreach (var endpoint in endpoints)
            await endpoint.FlushAsync();
    }

    [StepDefinition("^I close my side$")]
    public Task CloseAsync()
    {
        Endpoint.Sender.Close();
        return Endpoint.FlushAsync();
    }

    [Then("^the program has read exactly what the stack acknowledged$")]
    public async Task CompareAsync()
    {
        foreach (var session in client.Sessions.DefaultIfEmpty(client.Session))
        {
            var fetch = session.FetchAsync ?? throw new FeatureException("this step needs a program that echoes or stops reading");
            var flow = session.Endpoint.Flow;
            // The last of what we sent may be acknowledged only after a delay.
            await Probe.UntilAsync(() => flow.Acknowledged == flow.Sent.Next || flow.StackWindow == 0, TimeSpan.FromSeconds(0.6));
            var end = flow.OurFin is { } fin && flow.Acknowledged.IsAfter(fin) ? fin : flow.Acknowledged;
            var expected = flow.Text(session.Start, Math.Clamp((int)(end - session.Start), 0, HeardBytes.Limit));
            if (expected.Length == 0)
                throw new SkipException("the stack has acknowledged nothing", SkipReason.Unjudged);
            var actual = await fetch(expected);
            // A probe of a shut window may have been taken after all.
            var longest = flow.Text(session.Start, Math.Clamp((int)(flow.Sent.Next - session.Start), expected.Length, HeardBytes.Limit));
            if (actual.Length <= expected.Length || flow.SentFin && flow.OurFin == end || !longest.AsSpan().StartsWith(actual))
                RequireSame(expected, actual, "the program to read the bytes that the stack acknowledged");
        }
    }

    [Then(@"^no segment holds more than ([1-9]\d{0,3}) bytes$")]
    public void RequireSize(int limit)
    {
        if (Endpoint.Flow.LargestPayload <= limit)
            return;
        throw new ViolationException($"expected at most {limit} bytes in a segment, but one had {Endpoint.Flow.LargestPayload}")
        {
            Symptom = TcpSymptom.Of(Lapse.TooLarge),
        };
    }

    private static string Quote(byte[] bytes, int from) =>
        System.Text.Encoding.Latin1.GetString(bytes, from, Math.Min(QuotedBytes, bytes.Length - from));

    private string[] Split(string words)
    {
        var split = words.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        foreach (var word in split)
            Probe.NoteOddity(word.StartsWith("lose", StringComparison.Ordinal) ? "lose" : Oddities.OfWord(word));
        return split;
    }

    /// <summary>Compares what the stack has sent with what its program wrote, as far as we know that.</summary>
    private void Inspect(Session session)
    {
        var received = session.Endpoint.Received;
        var isWhole = session.Endpoint.Receiver.HasFin;
        var known = Math.Min(session.Beginning.Length, received.Length);
        RequireSame(session.Beginning[..known], received[..known], "the bytes that the program sends on every connection");
        if (session.Expected is { } expected)
            RequireSame(isWhole ? expected : [.. expected.Take(received.Length)], received, "the bytes that the program wrote");
        if (isWhole && session.Shortfall(received) is > 0 and var missing)
        {
            var message = $"expected all that the program wrote before the FIN, but {missing} bytes were missing";
            throw Probe.Violation(Lapse.WrongBytes, message);
        }
    }

    private void RequireSame(byte[] expected, byte[] actual, string what)
    {
        var same = expected.AsSpan().CommonPrefixLength(actual);
        if (same == expected.Length && same == actual.Length)
            return;
        var difference = (same == actual.Length, same == expected.Length) switch
        {
            (true, _) => $"the stream ended after {same} of {expected.Length}",
            (_, true) => $"the {same} bytes were followed by more: \"{Quote(actual, same)}\"",
            _ => $"from byte {same + 1} on it was \"{Quote(actual, same)}\" and not \"{Quote(expected, same)}\"",
        };
        throw Probe.Violation(Lapse.WrongBytes, $"expected {what}, but {difference}");
    }
}
