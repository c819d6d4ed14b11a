using System.Globalization;
using System.Net;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.FtpClients.Serving;

/// <summary>What PASV or PORT has arranged for the next transfer.</summary>
internal sealed class DataPort : IDisposable
{
    private readonly List<IListener> _listeners = [];
    private readonly TaskCompletionSource<Connection> _connected = new();
    private Func<Task<Connection>>? _connect;
    private Task<Connection>? _connecting;

    private DataPort() { }

    /// <summary>Zero in active mode.</summary>
    public int Number { get; private init; }

    public bool IsActive => Number == 0;

    public static DataPort Listen(Venue venue, ServerPlan plan, Visit visit, CancellationToken cancellation)
    {
        var listener = venue.Network.Listen(new IPEndPoint(venue.Address, 0));
        var port = new DataPort { Number = listener.LocalEndPoint.Port };
        _ = port.AcceptAsync(listener, () => { }, cancellation);
        if (plan.ListensElsewhere)
        {
            var elsewhere = venue.OtherNetwork.Listen(new IPEndPoint(venue.OtherAddress, port.Number));
            _ = port.AcceptAsync(elsewhere, () => visit.See(Sight.ConnectedElsewhere), cancellation);
        }

        return port;
    }

    public static DataPort Call(Venue venue, IPEndPoint client, CancellationToken cancellation) =>
        new() { _connect = () => venue.Network.ConnectAsync(client, new IPEndPoint(venue.Address, 0), cancellation).AsTask() };

    /// <summary>The argument of PORT or EPRT. Null if it is malformed.</summary>
    public static IPEndPoint? Parse(HeardCommand command)
    {
        static int? Number(string text, int most) =>
            int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var value) && value <= most ? value : null;
        if (command.Verb == "EPRT")
        {
            return command.Argument.Split(command.Argument.FirstOrDefault()) is ["", "1" or "2", var host, var port, ""]
                && IPAddress.TryParse(host, out var address)
                && Number(port, ushort.MaxValue) is { } number
                ? new IPEndPoint(address, number)
                : null;
        }

        var bytes = command.Argument.Split(',').Select(part => Number(part, byte.MaxValue)).ToList();
        return bytes is [{ } a, { } b, { } c, { } d, { } high, { } low]
            ? new IPEndPoint(new IPAddress([(byte)a, (byte)b, (byte)c, (byte)d]), high * 256 + low)
            : null;
    }

    /// <summary>In active mode, the first call is what makes the server connect.</summary>
    public Task<Connection> ConnectAsync() => _connecting ??= _connect?.Invoke() ?? _connected.Task;

    public void Dispose()
    {
        _listeners.ForEach(listener => listener.Dispose());
        if ((_connecting ?? _connected.Task) is { IsCompletedSuccessfully: true } made)
            made.Result.Dispose();
    }

    private async Task AcceptAsync(IListener listener, Action notice, CancellationToken cancellation)
    {
        _listeners.Add(listener);
        try
        {
            var connection = await listener.AcceptAsync(cancellation);
            notice();
            if (!_connected.TrySetResult(connection))
                connection.Dispose();
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            _connected.TrySetCanceled(CancellationToken.None);
        }
    }
}
