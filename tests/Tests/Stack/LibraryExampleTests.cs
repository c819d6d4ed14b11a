using Conformance.Drivers.Links;

namespace Conformance.Tests.Stack;

/// <summary>The example of docs/simulated-network.md, which may use only public types.</summary>
internal sealed class LibraryExampleTests
{
    [Test]
    public void TheExampleRuns()
    {
        var heard = "";
        // The example starts.
        var network = new SimulatedNetwork(seed: 7) { Faults = new LinkFaults { Loss = 0.2 } };
        var (client, server) = (network.AddHost("10.0.2.2"), network.AddHost("10.0.2.15"));
        network.Run(async () =>
        {
            using var listener = server.Listen(80);
            await using (Stream sending = await client.ConnectAsync(listener.EndPoint))
                await sending.WriteAsync("Hello over a bad link"u8.ToArray());
            using var reader = new StreamReader(await listener.AcceptAsync());
            heard = await reader.ReadToEndAsync();
        });
        // The example ends.

        Assert.That(heard, Is.EqualTo("Hello over a bad link"));
        Assert.That(network.Elapsed, Is.GreaterThan(TimeSpan.FromSeconds(0.5)), "something was lost and sent again");
    }

    [Test]
    public void TheManualShowsTheSameLines()
    {
        var example = File.ReadLines(Repository.PathOf("tests/Tests/Stack/LibraryExampleTests.cs"))
            .SkipWhile(line => !line.EndsWith("starts.", StringComparison.Ordinal))
            .Skip(1)
            .TakeWhile(line => !line.EndsWith("ends.", StringComparison.Ordinal));
        Assert.That(
            File.ReadAllText(Repository.PathOf("docs/simulated-network.md")),
            Does.Contain(string.Join('\n', example.Select(line => line[8..])))
        );
    }

    [TestCase("10.0.2.2")]
    [TestCase("::1")]
    [TestCase("224.0.0.1")]
    public void AnAddressThatANewHostCannotHaveIsRefused(string address)
    {
        var network = new SimulatedNetwork();
        network.AddHost("10.0.2.2");
        Assert.That(() => network.AddHost(address), Throws.ArgumentException.With.Message.Contains(address));
    }
}
