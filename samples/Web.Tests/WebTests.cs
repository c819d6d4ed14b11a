using Conformance.Drivers.Links;
using NUnit.Framework;

namespace Web.Tests;

/// <summary>HttpClient against Kestrel, over a link that loses a tenth of its frames.</summary>
[Parallelizable(ParallelScope.All)]
public sealed class WebTests
{
    private static readonly Uri Echo = new("http://shop.test/echo");

    private static IEnumerable<int> Seeds => Enumerable.Range(1, 200);

    [Test]
    public async Task ARequestIsRetriedThroughAPartition([ValueSource(nameof(Seeds))] int seed, [Values("1.1", "2.0")] string version)
    {
        var http = Version.Parse(version);
        var network = new SimulatedNetwork(seed) { Faults = new LinkFaults { Loss = 0.1 } };
        var (laptop, server) = (network.AddHost("10.0.2.2"), network.AddHost("10.0.2.15", "shop.test"));
        var order = new byte[20_000];
        new Random(seed).NextBytes(order);

        await network.RunAsync(async () =>
        {
            await using var site = await EchoSite.StartAsync(server, http);
            using var client = EchoSite.NewClient(laptop, http);
            async Task<byte[]> PostAsync(CancellationToken cancellation)
            {
                using var content = new ByteArrayContent(order);
                using var response = await client.PostAsync(Echo, content, cancellation);
                Assert.That(response.Version, Is.EqualTo(http));
                return await response.Content.ReadAsByteArrayAsync(cancellation);
            }

            Assert.That(await PostAsync(CancellationToken.None), Is.EqualTo(order));

            network.Partition(laptop, server);
            using var timeout = new CancellationTokenSource(TimeSpan.FromSeconds(10), network.Clock);
            var attempt = PostAsync(timeout.Token);
            await network.DelayAsync(TimeSpan.FromSeconds(11));
            await ((Task)attempt).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            Assert.That(attempt.IsCompletedSuccessfully, Is.False);

            network.Heal();
            Assert.That(await PostAsync(CancellationToken.None), Is.EqualTo(order));
        });
    }
}
