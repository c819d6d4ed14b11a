using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Services;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Tcp.Diagnosing;

/// <summary>Finds out whether a stack serves, and if it does not, how far we get: the link, ARP, ping, a SYN.</summary>
internal sealed class Reachability(Visits visits)
{
    /// <summary>The section that obliges a host to survive whatever comes.</summary>
    public const string Source = "rfc1122:1.2.2";

    private const int Tries = 4;

    // A small stack refuses while its last connections linger, and this is long enough for it to let one go.
    private static readonly TimeSpan Lingering = TimeSpan.FromSeconds(1.5);

    private bool _hasServed;

    /// <summary>A scenario has shown that the stack leaks, so one that is full is not going to recover.</summary>
    public bool IsKnownToLeak { get; set; }

    private TcpSite Site => visits.Site;

    private WirePeer Peer => visits.Site.Peer;

    /// <summary>Asks only whether the machine is there, which takes none of its connections.</summary>
    public async Task<Outage?> FindDeathAsync(CancellationToken cancellation)
    {
        if (Site.WhyGone() is { } reason)
            return Dead(reason);
        // A target that has been started again may have another Ethernet address, so it is learned anew.
        if (await Peer.FindStackAsync(Site.Timeout, cancellation))
            return null;
        var link = Peer.LastFrame is null ? "no frame has ever come over it" : "frames have come over it";
        return Dead($"the link is open and {link}, but nobody on the link answers ARP for {Octets.Dotted(Peer.StackAddress)}");
    }

    /// <summary>Null if a SYN to the port gets a SYN-ACK.</summary>
    public async Task<Outage?> FindOutageAsync(ushort port, CancellationToken cancellation)
    {
        Flow? last = null;
        for (var tries = 0; tries < (IsKnownToLeak ? 1 : Tries); tries++)
        {
            if (await FindDeathAsync(cancellation) is { } death)
                return death;
            await Peer.Simulator.Clock.DelayAsync(last is { WasReset: true } ? Lingering : TimeSpan.Zero, cancellation);
            // Some links drop a frame that is shorter than Ethernet allows.
            if (!_hasServed)
                Peer.PadsFrames = tries == Tries - 1;
            last = await KnockAsync(port, cancellation);
            if (last.HeardSyn)
            {
                _hasServed = true;
                return null;
            }
        }

        var reason = last!.WasReset
            ? "the stack answers ARP, but nothing listens on the port: a SYN gets a reset"
            : await visits.HousekeepAsync(DescribeSilenceAsync, cancellation);
        return Dead(reason) with { IsWorn = true };
    }

    /// <summary>Sends a SYN, and returns what became of it.</summary>
    public Task<Flow> KnockAsync(ushort port, CancellationToken cancellation) =>
        visits.HousekeepAsync(
            async client =>
            {
                client.Probe.Port = port;
                var flow = client.Probe[1];
                client.Probe.Send(Row.Syn);
                // A stack may drop the answer for which it first has to ask our Ethernet address.
                if (!await client.Probe.UntilAsync(() => flow.HeardSyn || flow.WasReset, Site.Timeout / 3))
                    client.Probe.Send(Row.Syn);
                await client.Probe.UntilAsync(() => flow.HeardSyn || flow.WasReset, Site.Timeout * 2 / 3);
                return flow;
            },
            cancellation
        );

    public Task<bool> GreetsAsync(ushort port, CancellationToken cancellation) =>
        visits.HousekeepAsync(
            async client =>
            {
                client.Probe.Port = port;
                var flow = client.Probe[1];
                client.Probe.Send(Row.Syn);
                if (await client.Probe.UntilAsync(() => flow.HeardSyn, Site.Timeout))
                    client.Probe.Send(Row.Of("in", "A", "1", "1"));
                return await client.Probe.UntilAsync(() => flow.LargestPayload > 0, Site.Timeout);
            },
            cancellation
        );

    private static Outage Dead(string reason) => new(reason) { IsDead = true, Source = Source };

    private async Task<string> DescribeSilenceAsync(Client client)
    {
        using var ping = new Ping(client.Probe, Peer.Home, length: 56);
        Peer.Home.MisdeliveredTo = null;
        ping.Send();
        if (await ping.IsAnsweredAsync(Site.Timeout))
            return "the stack answers ARP and ping, but a SYN gets no answer";
        return Peer.Home.MisdeliveredTo is { } mac
            ? $"the stack answers ARP, but sends its datagrams to {Octets.Mac(mac)} and not to our {Octets.Mac(Peer.Home.Mac)}"
            : "the stack answers ARP, but neither a ping nor a SYN gets an answer";
    }
}
