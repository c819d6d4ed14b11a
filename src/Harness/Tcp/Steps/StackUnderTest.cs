using Conformance.Harness.Core.Features;
using Conformance.Harness.Tcp.Own;
using Conformance.Harness.Tcp.Services;
using Reqnroll;

namespace Conformance.Harness.Tcp.Steps;

/// <summary>Tells steps whether the stack is our own, which they can reach inside, or somebody else's.</summary>
internal sealed class StackUnderTest(ScenarioContext scenario, Client client)
{
    private SocketCalls? _calls;

    public bool IsOwn => scenario.ScenarioContainer.IsRegistered<OwnStack>();

    /// <summary>Asking for it skips the scenario unless the stack is ours.</summary>
    public OwnStack Own => IsOwn ? scenario.ScenarioContainer.Resolve<OwnStack>() : throw new SkipException("needs the in-process system");

    public SocketCalls Calls => _calls ??= new SocketCalls(Own);

    /// <summary>Starts our stack. Any other was found when the run began.</summary>
    public Task ReachAsync() => IsOwn ? Own.ReachAsync() : Task.CompletedTask;

    /// <summary>Directs new connections to a port on which something listens, unless the scenario has chosen one.</summary>
    public Task ChooseOpenPortAsync()
    {
        if (client.Services.On(client.Probe.Port) is not null)
            return Task.CompletedTask;
        client.Probe.Port = client.Probe.Site.Port;
        return IsOwn && _calls is null ? Own.StartGreeterAsync() : Task.CompletedTask;
    }
}
