using Conformance.Harness.FtpClients.Launching;
using Conformance.Stack.Files;
using Conformance.Stack.Sockets;

namespace Conformance.Tests.ClientJudge;

/// <summary>An FTP client that shares no code with our own, and that is correct but for one fault.</summary>
internal sealed class SmallClient(INetwork network, TimeProvider clock, ClientFault fault, Habits habits) : IClient
{
    private const int SegmentationFault = 139;

    public string Name => $"{fault}";

    public bool HasTlsCommand => false;

    public Workplace NewWorkplace() => new(new MemoryFileSystem(clock), path => path, () => { });

    public string? WhyNot(Request request) => null;

    public async Task<Ending> RunAsync(Request request, CancellationToken stop)
    {
        var ending = await TryAsync(request, stop);
        return ending.Status == 1 && habits.HasFlag(Habits.TriesTwice) ? await TryAsync(request, stop) : ending;
    }

    private async Task<Ending> TryAsync(Request request, CancellationToken stop)
    {
        using var session = new SmallSession(network, clock, fault, habits, request, stop);
        try
        {
            await session.RunAsync();
            return new Ending(Name, 0, [.. session.Output], []);
        }
        catch (Exception error) when (error is IOException or System.Security.Authentication.AuthenticationException)
        {
            return new Ending(Name, fault == ClientFault.AlwaysSucceeds ? 0 : 1, [], [error.Message]);
        }
        catch (CrashException)
        {
            return new Ending(Name, SegmentationFault, [], []);
        }
        catch (OperationCanceledException)
        {
            return new Ending(Name, null, [], []);
        }
    }
}
