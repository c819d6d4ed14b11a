using Conformance.Apps.Files;
using Conformance.Apps.Programs;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Http;

/// <summary>httpd: serves a directory of a host, one request for each connection. Links lead wherever the host's files let them.</summary>
internal sealed class HttpServer(Host host, string root = "/")
{
    private const int MaxConnections = 1000,
        Block = 64 * 1024;

    // The whole request must come in this time, or a client could hold a connection with a byte now and then.
    private static readonly TimeSpan IdleTimeout = TimeSpan.FromSeconds(30),
        Linger = TimeSpan.FromSeconds(2);

    /// <summary>Serves until cancelled. It owns the listener.</summary>
    public Task ServeAsync(IListener listener, CancellationToken cancellation) =>
        Daemon.ServeAsync(
            listener,
            host.Clock,
            (connection, others) => AnswerAsync(connection, others < MaxConnections, cancellation),
            cancellation
        );

    private async Task AnswerAsync(Connection connection, bool admitted, CancellationToken cancellation)
    {
        using var client = new PeerConnection(connection, host.Clock, IdleTimeout * 2);
        try
        {
            var (response, isHead) = admitted
                ? await HearAsync(client, cancellation)
                : (HttpResponse.Plain("503 Service Unavailable"), false);
            await using (response.Body)
                await SendAsync(client, response, isHead, cancellation);
            // Closing on a request that is not read to its end would send a reset, which can overtake the response.
            connection.ShutdownSend();
            using var linger = new Deadline(host.Clock, Linger, cancellation);
            await client.CopyToAsync(Stream.Null, Block, linger.Token);
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // The client has gone, or the server is stopping.
        }
    }

    private async Task<(HttpResponse Response, bool IsHead)> HearAsync(PeerConnection client, CancellationToken cancellation)
    {
        using var deadline = new Deadline(host.Clock, IdleTimeout, cancellation);
        try
        {
            var request = await HttpHead.ReadAsync(client, deadline.Token);
            return (HttpResponse.To(request, host.Files, root), request.Lines[0].StartsWith("HEAD ", StringComparison.Ordinal));
        }
        catch (LimitException)
        {
            return (HttpResponse.Plain("431 Request Header Fields Too Large"), false);
        }
        catch (OperationCanceledException) when (deadline.Expired)
        {
            return (HttpResponse.Plain("408 Request Timeout"), false);
        }
    }

    private async Task SendAsync(PeerConnection client, HttpResponse response, bool isHead, CancellationToken cancellation)
    {
        var left = response.Body.Length;
        string[] lines =
        [
            $"HTTP/1.1 {response.Status}",
            "Server: conform",
            $"Date: {host.Clock.GetUtcNow():R}",
            $"Content-Type: {response.Type}",
            $"Content-Length: {left}",
            "X-Content-Type-Options: nosniff",
            .. response.Fields,
            "Connection: close",
            "",
            "",
        ];
        await client.WriteAsync(string.Join("\r\n", lines), cancellation);
        var block = new byte[Math.Min(left, Block)];
        for (int count; !isHead && (count = response.Body.Read(block, 0, (int)Math.Min(left, block.Length))) > 0; left -= count)
            await client.WriteAsync(block.AsMemory(0, count), cancellation);
    }
}
