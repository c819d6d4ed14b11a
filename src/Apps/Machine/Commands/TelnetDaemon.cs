using Conformance.Apps.Machine.Shell;
using Conformance.Apps.Programs;
using Conformance.Apps.Telnet;
using Conformance.Drivers.Serial;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Machine.Commands;

/// <summary>telnetd: a login and the machine's shell on one of four pseudo-terminals.</summary>
internal sealed class TelnetDaemon(Kernel kernel)
{
    private static readonly TimeSpan LoginTime = TimeSpan.FromMinutes(1),
        Grace = TimeSpan.FromSeconds(1),
        Retry = TimeSpan.FromMilliseconds(10);

    private readonly bool[] _isTaken = new bool[4];

    private TimeProvider Clock => kernel.Simulator.Clock;

    public Task ServeAsync(IListener listener, CancellationToken cancellation) =>
        Daemon.ServeAsync(listener, Clock, (connection, _) => AnswerAsync(connection, cancellation), cancellation);

    private async Task AnswerAsync(Connection connection, CancellationToken cancellation)
    {
        var number = Array.IndexOf(_isTaken, false);
        try
        {
            await using (connection)
            {
                if (number < 0)
                    await connection.WriteAsync("telnetd: all pseudo-terminals are in use\r\n"u8.ToArray(), cancellation);
                else
                    await RunAsync(connection, number, cancellation);
            }
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // The client has gone, or the network is stopping.
        }
    }

    private async Task RunAsync(Connection connection, int number, CancellationToken cancellation)
    {
        var screen = new SimulatedPipe(kernel.Simulator);
        await using var terminal = new TerminalDriver(kernel.Simulator, screen.Writer) { AddsReturns = true };
        var telnet = TelnetProtocol.ForServer();
        using var hangUp = CancellationTokenSource.CreateLinkedTokenSource(cancellation);

        async ValueTask TypeAsync(ReadOnlyMemory<byte> keys, CancellationToken token)
        {
            for (var i = 0; i < keys.Length; i++)
            {
                // Nothing is taken while the program is behind, or while the client leaves its echo unread.
                while ((terminal.Room <= 1 && !terminal.IsHungry) || screen.Count > 4 * TerminalDriver.MaxInput)
                    await Clock.DelayAsync(Retry, token);
                terminal.Type(keys.Span[i]);
            }
        }

        _isTaken[number] = true;
        // Not waited for, because it may be the very session that is stopping us.
        _ = LogInAsync(new Line($"p{number}", terminal), screen.Writer, telnet, hangUp.Token);
        try
        {
            await new TelnetRelay(connection, telnet, Clock)
            {
                Read = screen.Reader.ReadAsync,
                Deliver = TypeAsync,
                // A client that only closes its own direction still gets the answers to what it has typed.
                OnPeerEnd = () =>
                {
                    terminal.HangUp();
                    return Grace;
                },
            }.RunAsync(cancellation);
        }
        finally
        {
            hangUp.Cancel();
            await screen.Reader.DisposeAsync();
            _isTaken[number] = false;
        }
    }

    private async Task LogInAsync(Line line, Stream screen, TelnetProtocol telnet, CancellationToken hangUp)
    {
        await using var closing = screen;
        using var deadline = new Deadline(Clock, LoginTime, hangUp);
        await LoginPrompt.RunAsync(kernel, line, () => telnet.PeerTerminal, deadline.Token, hangUp);
    }
}
