using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Services;

namespace Conformance.Harness.Tcp.Diagnosing;

/// <summary>Gives each piece of work on a stack a client of its own, and leaves no connection behind when the work is done.</summary>
internal sealed class Visits
{
    // A reset can miss, so a connection that lingers gets a few more, but a stack that answers resets must not start a storm.
    private const int MaxLateResets = 3;

    private static readonly Scenario Housekeeping = new(new Requirement("", Level.Must, "", null), "", []);

    private readonly Dictionary<ushort, int> _lateResets = [];

    public Visits(TcpSite site)
    {
        Site = site;
        site.Peer.Heard += ResetLeftover;
    }

    public TcpSite Site { get; }

    public ServiceList Services { get; set; } = ServiceList.None;

    /// <summary>Keeps an FTP password out of the reports.</summary>
    public SecretMask? Mask { get; init; }

    /// <summary>Does work that belongs to no scenario, and so is neither logged nor judged.</summary>
    public Task<T> HousekeepAsync<T>(Func<Client, Task<T>> work, CancellationToken cancellation) =>
        MakeAsync(Housekeeping, isBrief: true, (client, _) => work(client), cancellation);

    public async Task<T> MakeAsync<T>(Scenario scenario, bool isBrief, Func<Client, Attempt, Task<T>> work, CancellationToken cancellation)
    {
        var attempt = new Attempt(TcpSite.Protocol, scenario, Site.Peer.Simulator.Clock, Mask, cancellation);
        attempt.Conversation.IsMuted = scenario == Housekeeping;
        using var client = new Client(new TcpProbe(Site, attempt) { IsBrief = isBrief }, Services);
        try
        {
            return await work(client, attempt);
        }
        finally
        {
            attempt.Conversation.IsMuted = true;
            client.Probe.Cancellation = CancellationToken.None;
            if (Site.WhyGone() is null)
                await client.EndConnectionsAsync();
            foreach (var port in client.EndedPorts)
                _lateResets[port] = MaxLateResets;
            // Our ports come round again after some tens of thousands of connections, which a long fuzzing run makes.
            foreach (var port in _lateResets.Keys.Where(Site.IsDueAgain).ToList())
                _lateResets.Remove(port);
        }
    }

    private void ResetLeftover(Datagram datagram)
    {
        if (datagram.Protocol != Datagram.Tcp || Segment.Parse(datagram.Payload) is not { } segment || segment.Has(Control.R))
            return;
        if (_lateResets.GetValueOrDefault(segment.DestinationPort) == 0)
            return;
        _lateResets[segment.DestinationPort]--;
        var reset = segment.Has(Control.A)
            ? new Segment(segment.DestinationPort, segment.SourcePort, segment.Acknowledgment, 0, Control.R, 0)
            : new Segment(segment.DestinationPort, segment.SourcePort, 0, segment.End, Control.R | Control.A, 0);
        Site.Peer.Send(reset.ToDatagram(datagram.Destination, datagram.Source));
    }
}
