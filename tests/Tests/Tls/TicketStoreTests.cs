using Conformance.Apps.Tls;
using Conformance.Stack.Simulation;
using Org.BouncyCastle.Tls;

namespace Conformance.Tests.Tls;

internal sealed class TicketStoreTests
{
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(1);

    [Test]
    public void EachTicketIsOfferedFirstOnceAndTheControlConnectionsStaysAsAFallback()
    {
        var clock = new Simulator(1).Clock;
        var store = new TicketStore(clock, new TicketPatience());
        store.Add(Numbered(1, clock), isOfControl: true);
        store.Add(Numbered(2, clock), isOfControl: true);
        store.Add(Numbered(3, clock), isOfControl: false);

        var offers = Enumerable.Range(0, 4).Select(_ => string.Join('+', store.TakeOffer().Select(ticket => ticket.Identity[0])));

        Assert.That(string.Join(' ', offers), Is.EqualTo("2 1+2 3+2 2"));
    }

    [Test]
    public void AServerWithoutTicketsCostsThreeWaitsInARun()
    {
        var simulator = new Simulator(1);
        var patience = new TicketPatience();

        simulator.Run(async () =>
        {
            for (var session = 0; session < 10; session++)
                await new TicketStore(simulator.Clock, patience).WaitForUnusedAsync(Limit, CancellationToken.None);
        });

        Assert.That(simulator.Now, Is.EqualTo(3 * Limit));
    }

    [Test]
    public void ALateFirstTicketIsAwaitedThoughNoSecondEverCame()
    {
        var simulator = new Simulator(1);
        var patience = new TicketPatience();
        for (var wait = 0; wait < 10; wait++)
            patience.ForNextTicket.Note(ticketCame: false);
        var store = new TicketStore(simulator.Clock, patience);

        var offer = simulator.Run(async () =>
        {
            _ = SendLateAsync();
            await store.WaitForUnusedAsync(Limit, CancellationToken.None);
            return store.TakeOffer();
        });

        Assert.That(offer, Has.Count.EqualTo(1));

        async Task SendLateAsync()
        {
            await simulator.Clock.DelayAsync(Limit / 2, CancellationToken.None);
            store.Add(Numbered(1, simulator.Clock), isOfControl: true);
        }
    }

    private static Ticket Numbered(byte number, TimeProvider clock) =>
        new(clock, ageAdd: 0)
        {
            Identity = [number],
            Key = new TicketCrypto().CreateSecret(new byte[32]),
            PrfAlgorithm = PrfAlgorithm.tls13_hkdf_sha256,
        };
}
