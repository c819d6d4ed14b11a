using System.Net;
using System.Net.Sockets;
using Conformance.Drivers.Links;
using Conformance.Stack.Sockets;
using Conformance.Stack.Tcp;

namespace Conformance.Tests.Stack;

internal sealed class TcpTests
{
    [Test]
    public void AnOrderlyCloseWalksThroughTheStates()
    {
        var hosts = new TwoHosts();
        hosts.Simulator.Run(async () =>
        {
            var (client, server) = await hosts.ConnectAsync();
            client.ShutdownSend();
            Assert.That(client.State, Is.EqualTo(TcpState.FinWait1));
            await hosts.WaitAsync(1);
            Assert.That((client.State, server.State), Is.EqualTo((TcpState.FinWait2, TcpState.CloseWait)));
            server.ShutdownSend();
            Assert.That(server.State, Is.EqualTo(TcpState.LastAck));
            await hosts.WaitAsync(239);
            Assert.That((client.State, server.State), Is.EqualTo((TcpState.TimeWait, TcpState.Closed)));
            await hosts.WaitAsync(2);
            Assert.That(client.State, Is.EqualTo(TcpState.Closed));
        });
    }

    [Test]
    public void BothEndsCanOpenAndCloseAtOnce()
    {
        var hosts = new TwoHosts();
        hosts.Simulator.Run(async () =>
        {
            // A first contact, so that ARP does not hold one SYN back until the other has been refused.
            await hosts.ConnectAsync();
            var (left, right) = (new IPEndPoint(hosts.Client.Address, 1000), new IPEndPoint(hosts.Server.Address, 2000));
            var ends = (
                await Task.WhenAll(
                    hosts.Client.ConnectAsync(right, left, default).AsTask(),
                    hosts.Server.ConnectAsync(left, right, default).AsTask()
                )
            )
                .Cast<TcpSocket>()
                .ToList();
            await hosts.WaitAsync(1);
            ends.ForEach(end => end.ShutdownSend());
            await hosts.WaitAsync(0.00007);
            Assert.That(ends.Select(end => end.State), Is.All.EqualTo(TcpState.Closing));
            await hosts.WaitAsync(1);
            Assert.That(ends.Select(end => end.State), Is.All.EqualTo(TcpState.TimeWait));
        });
    }

    [Test]
    public void AWriterWaitsForAReaderThatSleepsForAnHour()
    {
        var hosts = new TwoHosts();
        hosts.Simulator.Run(async () =>
        {
            var (client, server) = await hosts.ConnectAsync();
            var writing = client.WriteAsync(Bytes.Random(900_000)).AsTask();
            await hosts.WaitAsync(3600);
            Assert.That(writing.IsCompleted, Is.False);
            var reading = TwoHosts.ReadToEndAsync(server);
            await writing;
            client.Dispose();
            Assert.That((await reading).SequenceEqual(Bytes.Random(900_000)));
            Assert.That(hosts.Simulator.Now.TotalSeconds, Is.LessThan(3601));
        });
    }

    [TestCase(SocketError.ConnectionRefused)]
    [TestCase(SocketError.ConnectionReset)]
    [TestCase(SocketError.TimedOut)]
    public void AFailureReachesTheProgram(SocketError expected)
    {
        var hosts = new TwoHosts();

        var error = Assert.Throws<NetworkException>(() =>
            hosts.Simulator.Run(async () =>
            {
                if (expected == SocketError.ConnectionRefused)
                    await hosts.Client.ConnectAsync(new IPEndPoint(hosts.Server.Address, 9), null, default);
                var (client, server) = await hosts.ConnectAsync();
                hosts.Link.Faults = new LinkFaults { Loss = expected == SocketError.TimedOut ? 1 : 0 };
                server.Abort();
                await client.WriteAsync(new byte[1]);
                await TwoHosts.ReadToEndAsync(client);
            })
        );

        Assert.That((error!.Error, hosts.Client.Tcp.Sockets.Count), Is.EqualTo((expected, 0)));
    }
}
