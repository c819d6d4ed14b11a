using System.Net;
using System.Net.Sockets;

namespace LineProtocol.Tests;

/// <summary>The software under test. Yours can be any program, in any language.</summary>
internal sealed class CounterServer : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);

    public CounterServer()
    {
        _listener.Start();
        _ = AcceptAsync();
    }

    public Uri Url => new($"counter://{_listener.LocalEndpoint}");

    public void Dispose() => _listener.Dispose();

    private static async Task ServeAsync(TcpClient client)
    {
        using var connection = client;
        using var reader = new StreamReader(client.GetStream());
        await using var writer = new StreamWriter(client.GetStream()) { AutoFlush = true };
        var total = 0;
        while (await reader.ReadLineAsync() is { } line)
        {
            if (line.Split(' ') is ["ADD", var text] && int.TryParse(text, out var number))
            {
                total += number;
                await writer.WriteAsync($"{total}\n");
            }
            else
            {
                await writer.WriteAsync("ERROR\n");
            }
        }
    }

    private async Task AcceptAsync()
    {
        // Disposing the listener ends this loop with an exception.
        while (true)
            _ = ServeAsync(await _listener.AcceptTcpClientAsync());
    }
}
