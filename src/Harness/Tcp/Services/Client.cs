using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Streams;

namespace Conformance.Harness.Tcp.Services;

/// <summary>One scenario's use of a stack's programs: the connections that it opens to them, and ending those again.</summary>
internal sealed class Client(TcpProbe probe, ServiceList services) : IDisposable
{
    /// <summary>Large enough not to hold a sender back, and positive for a stack that keeps it in a signed 16-bit number.</summary>
    public const ushort UsualWindow = 32_000;

    private readonly List<Endpoint> _endpoints = [];
    private readonly List<Service> _turns = [];
    private readonly List<Func<Task>> _atEnd = [];
    private readonly HashSet<Flow> _helpers = [];
    private Action? _atDisposal;
    private bool _hadToRepeatSyn;
    private int _number = 1;
    private int _connections;

    public TcpProbe Probe => probe;

    public ServiceList Services => services;

    /// <summary>What the SYN of the scenario's connection offers.</summary>
    public string Options { get; set; } = Row.UsualOptions;

    /// <summary>The window that the scenario's connection starts with.</summary>
    public ushort Window { get; set; } = UsualWindow;

    public List<Session> Sessions { get; } = [];

    /// <summary>The scenario's first session, which steps are about unless they say otherwise.</summary>
    public Session Session =>
        Sessions.Count > 0 ? Sessions[0] : throw new FeatureException("this step needs a Given that opens a connection to a program");

    /// <summary>The scenario has asked for a program that closes, so a FIN is no excuse for anything.</summary>
    public bool ExpectsClosing { get; private set; }

    /// <summary>The scenario has asked for a program that sends much.</summary>
    public bool HasAskedToSend { get; private set; }

    /// <summary>An echo service is taken wherever it will do.</summary>
    public bool PrefersEcho { get; set; }

    /// <summary>Our ports that have been used.</summary>
    public List<ushort> EndedPorts { get; } = [];

    public int Connections => _connections + probe.Flows.Count(flow => flow.HeardSyn);

    /// <summary>How many of the connections we have reset.</summary>
    public int Resets { get; private set; }

    /// <summary>A SYN had to be sent again, which is how a stack shows that it is short of room.</summary>
    public bool SawStrain => _hadToRepeatSyn || _endpoints.Exists(endpoint => endpoint.HadToRepeatSyn);

    /// <summary>Opens the script's next connection to a program that has an ability, or skips the scenario.</summary>
    public async Task<Session> OpenAsync(Need need)
    {
        ExpectsClosing |= need.Ability is Ability.ClosesFirst or Ability.Sends;
        HasAskedToSend |= need.Ability == Ability.Sends;
        _number = Sessions.Count + 1;
        foreach (var service in services.For(need).OrderByDescending(service => PrefersEcho && service.Kind == ServiceKind.Echo))
        {
            if (_turns.Contains(service) && service.Habits.ServesOneAtATime && Sessions.Count > 0)
                throw new SkipException($"the program on port {service.Port} serves one connection at a time", SkipReason.Unsupported);
            await UseAsync(service);
            probe.MarkRoutine(service.Kind == ServiceKind.Ftp);
            var session = await service.OpenAsync(need, this);
            probe.MarkRoutine(false);
            if (session is null)
                continue;
            probe.Log("#", session.Endpoint.Flow, $"port {session.Endpoint.Flow.StackPort}; both ends count from 1 here");
            Sessions.Add(session);
            return session;
        }

        throw new SkipException(need.Lack);
    }

    /// <summary>Makes a program the one that the script's connections go to, and waits until it is free.</summary>
    public async Task UseAsync(Service service)
    {
        probe.Port = service.Port;
        probe.Prefix = service.Prefix;
        if (_turns.Contains(service))
            return;
        await (service.StartAsync?.Invoke() ?? Task.CompletedTask);
        // Two scenarios that each held one program and waited for another would wait for ever.
        LeaveTurns();
        if (service.Habits.ServesOneAtATime)
            await service.Turn.EnterAsync(probe.Site.Peer.Simulator, probe.Cancellation);
        _turns.Add(service);
    }

    /// <summary>The flow for the connection that the scenario is about.</summary>
    /// <param name="service">Where it goes.</param>
    /// <param name="preamble">How many bytes of the program's own language come before the scenario's.</param>
    public Flow NewSubject(Service service, int preamble = 0)
    {
        var flow = probe.Begin(_number, preamble);
        flow.StackPort = service.Port;
        flow.Window = Window;
        return flow;
    }

    /// <summary>The flow for a connection that only serves to set the scenario up, or to inspect its result.</summary>
    public Flow NewHelper(string label)
    {
        var flow = probe.NewFlow(label);
        flow.Window = UsualWindow;
        _helpers.Add(flow);
        return flow;
    }

    public string OptionsFor(Flow flow) => _helpers.Contains(flow) ? Row.UsualOptions : Options;

    public Endpoint Attach(Flow flow)
    {
        _endpoints.Add(new Endpoint(probe, flow));
        return _endpoints[^1];
    }

    public async Task<Endpoint> ConnectAsync(Flow flow)
    {
        var endpoint = Attach(flow);
        await endpoint.ConnectAsync(OptionsFor(flow));
        return endpoint;
    }

    /// <summary>Opens a plain connection. A small stack may refuse for a while after its last one, so this tries again.</summary>
    public async Task<Endpoint> ConnectPatientlyAsync(TimeSpan patience)
    {
        var giveUp = probe.Now + patience;
        for (var pause = Expectation.Moment; ; pause *= 2)
        {
            try
            {
                return await ConnectAsync(NewHelper("new connection"));
            }
            catch (ViolationException) when (probe.Now + pause < giveUp && probe.Site.WhyGone() is null)
            {
                await probe.DelayAsync(pause);
            }
        }
    }

    public void AtEnd(Func<Task> cleanUp) => _atEnd.Add(cleanUp);

    /// <summary>For what has to outlast the scenario's connections.</summary>
    public void AtDisposal(Action cleanUp) => _atDisposal += cleanUp;

    /// <summary>Ends every connection so far. The scenario may go on with new ones.</summary>
    public async Task EndConnectionsAsync()
    {
        try
        {
            foreach (var cleanUp in _atEnd)
                await cleanUp();
        }
        catch (Exception error) when (error is ViolationException or SkipException)
        {
            // What could not be removed now is removed at the end of the run.
        }

        _atEnd.Clear();
        _hadToRepeatSyn = SawStrain;
        DetachAll();
        Resets += await Farewell.BidAsync(probe, flow => services.On(flow.StackPort)?.Habits.ClosesAfterUs ?? true);
        _connections = Connections;
        EndedPorts.AddRange(probe.Flows.Select(flow => flow.Port));
        probe.ForgetFlows();
        Sessions.Clear();
    }

    public void Dispose()
    {
        DetachAll();
        LeaveTurns();
        _atDisposal?.Invoke();
        probe.Dispose();
    }

    private void DetachAll()
    {
        _endpoints.ForEach(endpoint => endpoint.Dispose());
        _endpoints.Clear();
    }

    private void LeaveTurns()
    {
        foreach (var service in _turns.Where(service => service.Habits.ServesOneAtATime))
            service.Turn.Leave();
        _turns.Clear();
    }
}
