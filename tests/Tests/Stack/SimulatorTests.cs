using System.Net;
using Conformance.Stack.Simulation;

namespace Conformance.Tests.Stack;

internal sealed class SimulatorTests
{
    [Seeded]
    public void AlarmsRingInOrderOfTimeAndThenOfSetting((byte Due, bool Cancelled)[] plan)
    {
        var simulator = new Simulator(1);
        var rung = new List<int>();
        var alarms = plan.Select((_, index) => new Alarm(simulator, () => rung.Add(index))).ToList();
        for (var i = 0; i < plan.Length; i++)
        {
            alarms[i].SetAfter(TimeSpan.FromSeconds(255 - plan[i].Due));
            alarms[i].SetAfter(TimeSpan.FromSeconds(plan[i].Due % 16));
        }

        alarms.Where((_, index) => plan[index].Cancelled).ToList().ForEach(alarm => alarm.Cancel());
        simulator.Run(() => simulator.Clock.DelayAsync(TimeSpan.FromHours(1)));

        Assert.That(rung, Is.EqualTo(Enumerable.Range(0, plan.Length).Where(i => !plan[i].Cancelled).OrderBy(i => plan[i].Due % 16)));
        Assert.That(simulator.Now, Is.EqualTo(TimeSpan.FromHours(1)));
    }

    [Test]
    public void ADeadlockSaysWhoWaitsForWhat()
    {
        var hosts = new TwoHosts(seed: 42);

        var deadlock = Assert.Throws<DeadlockException>(() =>
            hosts.Simulator.Run(async () =>
            {
                var (client, server) = await hosts.ConnectAsync();
                _ = hosts.Server.Listen(new IPEndPoint(IPAddress.Any, 21)).AcceptAsync(CancellationToken.None).AsTask();
                await Task.WhenAll(TwoHosts.ReadToEndAsync(client), TwoHosts.ReadToEndAsync(server));
            })
        );

        Assert.That(
            deadlock!.Message,
            Does.Contain("seed 42")
                .And.Contain("10.0.2.15:21 waits for a connection")
                .And.Match(@"10\.0\.2\.2:\d+ reads from 10\.0\.2\.15:\d+ \(Established\)")
        );
    }

    [Test]
    public void ATimerThatNeverStopsHitsTheTimeLimit()
    {
        var simulator = new Simulator(1) { TimeLimit = TimeSpan.FromMinutes(1) };
        var ticks = 0;
        using var timer = simulator.Clock.CreateTimer(_ => ticks++, null, TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(1));

        Assert.That(
            () => simulator.Run(() => new TaskCompletionSource().Task),
            Throws.TypeOf<DeadlockException>().With.Message.Contains("time limit")
        );
        Assert.That(ticks, Is.EqualTo(60));
    }

    [Test]
    public void EnteringFromAnotherThreadThrows()
    {
        var hosts = new TwoHosts();

        var error = Assert.Throws<InvalidOperationException>(() =>
            hosts.Simulator.Run(async () =>
            {
                var intruder = new Thread(() =>
                    Assert.Throws<InvalidOperationException>(() => hosts.Server.Listen(new IPEndPoint(IPAddress.Any, 21)))
                );
                intruder.Start();
                intruder.Join();
                await hosts.WaitAsync(1);
            })
        );

        Assert.That(error!.Message, Does.Contain("another thread"));
    }

    [Test]
    public void LibraryCodeAndCancellationStayOnTheSimulationsThread()
    {
        var hosts = new TwoHosts();
        hosts.Simulator.Run(async () =>
        {
            var (client, server) = await hosts.ConnectAsync();
            await client.WriteAsync("one\n"u8.ToArray());
            using var reader = new StreamReader(server);
            Assert.That(await reader.ReadLineAsync(), Is.EqualTo("one"));

            using var deadline = new Deadline(hosts.Simulator.Clock, TimeSpan.FromSeconds(5), CancellationToken.None);
            var reading = reader.ReadLineAsync(deadline.Token).AsTask();
            Assert.That(
                await hosts.Simulator.Clock.EndsWithinAsync(reading, TimeSpan.FromSeconds(6), CancellationToken.None) && reading.IsCanceled
            );
            hosts.Simulator.VerifyThread();
        });
    }
}
