using Conformance.Harness.Tcp.Streams;

namespace Conformance.Harness.Tcp.Services;

/// <summary>A program behind a port of the stack. This class serves for one that we know only by its habits.</summary>
internal class Service(ServiceKind? kind, ushort port)
{
    // A program that does not greet still needs a moment to accept, and one that does may greet in several writes.
    private static readonly TimeSpan Settling = TimeSpan.FromMilliseconds(50);

    public ServiceKind? Kind => kind;

    public ushort Port => port;

    public Habits Habits { get; set; } = new();

    /// <summary>Taken by each scenario if the program serves one client at a time.</summary>
    public Gate Turn { get; } = new();

    /// <summary>Starts the program, where it is one of our own.</summary>
    public Func<Task>? StartAsync { get; init; }

    /// <inheritdoc cref="Probe.Flow.Prefix"/>
    public virtual byte[] Prefix => [];

    /// <summary>It may close or abort a connection for reasons of its own. A program that only reads or echoes has none.</summary>
    public bool MayHangUp => kind is not (ServiceKind.Echo or ServiceKind.Discard);

    /// <summary>Whether it is worth trying. What only the attempt can show is left to <see cref="OpenAsync"/>.</summary>
    public virtual bool Offers(Need need) =>
        need.Ability switch
        {
            Ability.Waits => !Habits.HangsUpAtOnce,
            Ability.Holds => !Habits.HangsUpAtOnce && !Habits.HangsUpOnData,
            Ability.ClosesAfterUs => Habits.ClosesAfterUs && !Habits.Floods,
            Ability.Takes => kind == ServiceKind.Discard,
            Ability.Sends => Habits.Floods,
            Ability.ClosesFirst => Habits is { HangsUpAtOnce: true, HangsUpPolitely: true },
            _ => false,
        };

    /// <summary>Opens the scenario's connection. Null means that the program has turned out to lack the ability.</summary>
    public virtual async Task<Session?> OpenAsync(Need need, Client client)
    {
        if (need.Ability is Ability.Sends or Ability.ClosesFirst)
            return new Session(await client.ConnectAsync(client.NewSubject(this))) { Length = Habits.Floods ? null : Habits.Greeting };
        return new Session(await ConnectQuietlyAsync(client));
    }

    /// <summary>Called when the stack has been started again, and may have lost what we had put on it.</summary>
    public virtual void Forget() { }

    /// <summary>Removes what the run has put on the stack's machine. Returns a note for the report, if there is something to say.</summary>
    public virtual Task<string?> CleanUpAsync(Client client) => Task.FromResult<string?>(null);

    /// <summary>Connects, and acknowledges the greeting if there is one, so that the stack has nothing more to say.</summary>
    protected async Task<Endpoint> ConnectQuietlyAsync(Client client, int preamble = 0)
    {
        var flow = client.NewSubject(this, preamble);
        var window = flow.Window;
        // Only a shut window keeps a flood back, and a greeting needs an open one.
        if (Habits.Greeting > 0)
            flow.Window = Habits.Floods ? (ushort)0 : Client.UsualWindow;
        var endpoint = await client.ConnectAsync(flow);
        endpoint.Receiver.Resume(ReceivingStyle.Plain);
        if (Habits is { Greeting: > 0, Floods: false })
        {
            await endpoint.ReceiveAsync(1);
            await endpoint.AwaitSilenceAsync(Settling, client.Probe.Site.Timeout);
            // The length of a greeting may vary, so the rest of it is waited for but not demanded.
            await client.Probe.UntilAsync(() => endpoint.ReceivedCount > Habits.Greeting / 2, client.Probe.Site.Timeout);
            flow.Window = window;
        }
        else
        {
            await client.Probe.DelayAsync(Settling / 2);
        }

        endpoint.Receiver.Pause();
        return endpoint;
    }
}
