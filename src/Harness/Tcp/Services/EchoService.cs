using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Streams;

namespace Conformance.Harness.Tcp.Services;

/// <summary>A program that sends back what it reads (RFC 862). It stops reading when it cannot write.</summary>
internal sealed class EchoService(ushort port) : Service(ServiceKind.Echo, port)
{
    public override bool Offers(Need need) =>
        need.Ability is Ability.Takes or Ability.Echoes or Ability.StopsReading or Ability.Sends || base.Offers(need);

    public override async Task<Session?> OpenAsync(Need need, Client client)
    {
        if (need.Ability == Ability.StopsReading)
            client.Window = 0;
        var endpoint = await ConnectQuietlyAsync(client);
        var text = need.Ability == Ability.Sends ? endpoint.Flow.Text(endpoint.Flow.Acknowledged, need.Bytes) : null;
        var session = new Session(endpoint)
        {
            IsEcho = true,
            Expected = text,
            StartReadingAsync = () => OpenWindow(endpoint),
            FetchAsync = expected => FetchAsync(endpoint, expected),
        };
        if (text is not null)
            endpoint.Sender.Write(text);
        return session;
    }

    private static Task OpenWindow(Endpoint endpoint)
    {
        endpoint.Flow.Window = Client.UsualWindow;
        endpoint.Receiver.Goal = null;
        endpoint.Receiver.Acknowledge(endpoint.Flow.AckSent);
        endpoint.Receiver.Resume(ReceivingStyle.Plain);
        return Task.CompletedTask;
    }

    private static async Task<byte[]> FetchAsync(Endpoint endpoint, byte[] expected)
    {
        var flow = endpoint.Flow;
        var compared = 0;
        bool HasDiffered()
        {
            var fresh = flow.Read(flow.StackOrigin + 1 + (uint)compared, endpoint.Receiver.DataEnd);
            var isSame = expected.AsSpan(Math.Min(compared, expected.Length)).StartsWith(fresh);
            compared += isSame ? fresh.Length : 0;
            return !isSame;
        }

        if (flow.Window < Client.UsualWindow)
            await OpenWindow(endpoint);
        else if (endpoint.Receiver.IsPaused)
            endpoint.Receiver.Resume(ReceivingStyle.Plain);
        await endpoint.ReceiveAsync(expected.Length, HasDiffered);
        // Bytes that the program has read twice come after the last that we expect.
        await endpoint.Probe.UntilAsync(() => endpoint.HasEnded || HasDiffered(), Expectation.Moment);
        return endpoint.Received;
    }
}
