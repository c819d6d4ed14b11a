using System.Net.Sockets;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;

namespace LineProtocol.Tests;

/// <summary>Gives each scenario a new connection to the server.</summary>
[Protocol("counter")]
internal sealed class CounterTarget(Uri url, TimeSpan timeout) : ITarget
{
    public string Name => $"counter://{url.Authority}";

    public async Task<Observation> ObserveAsync(Scenario scenario, CancellationToken cancellation)
    {
        using var client = new TcpClient();
        await client.ConnectAsync(url.Host, url.Port, cancellation);
        using var reader = new StreamReader(client.GetStream());
        await using var writer = new StreamWriter(client.GetStream()) { AutoFlush = true };
        var attempt = new Attempt(this, scenario, secret: null, cancellation);
        return await attempt.RunStepsAsync(new CounterConnection(reader, writer, timeout));
    }
}

/// <summary>What the steps of one scenario talk through.</summary>
internal sealed record CounterConnection(TextReader Reader, TextWriter Writer, TimeSpan Timeout);
