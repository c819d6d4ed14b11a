using System.Net;
using System.Net.Sockets;
using System.Text;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Stack.Sockets;

namespace Conformance.Tests.Transcripts;

/// <summary>The mock inside a simulation, as our own clients' tests use it.</summary>
internal sealed class MockTests
{
    [Test]
    public void FaultsArePlayedAsWritten()
    {
        var heard = new List<string>();
        var stray = Play(
            "< 220 Hi\n> NOOP\n! delay 1500 ms\n! split 2\n< 200 Ok\n< 200 Again\n> syst\n<! 215no space\\n\n! reset",
            async (hosts, client) =>
            {
                var buffer = new byte[100];
                await client.WriteAsync("noop\r\nSYST\r\n"u8.ToArray());
                try
                {
                    while (await client.ReadAsync(buffer) is > 0 and var count)
                        heard.Add($"{hosts.Simulator.Now.TotalSeconds:0.00} {Encoding.ASCII.GetString(buffer, 0, count)}");
                }
                catch (NetworkException error)
                {
                    heard.Add($"{error.Error}");
                }
            }
        );

        Assert.That(stray, Is.Null);
        Assert.That(
            heard,
            Is.EqualTo(
                (string[])["0.00 220 Hi\r\n", "1.50 20", "1.55 0 Ok\r\n200 Again\r\n215no space\n", $"{SocketError.ConnectionReset}"]
            )
        );
    }

    [TestCase("CWD a\r\nQUIT\r\n", null)]
    [TestCase("AUTH TLS\r\nCWD b\r\n", null)]
    [TestCase("CWD c\r\n", "t:2: the client sent \"CWD c\"; expected \"CWD {a|b}\"")]
    [TestCase("PASS hunter2\r\n", "t:2: the client sent \"PASS ****\"; expected \"CWD {a|b}\"")]
    [TestCase("AUTH TLS\r\n", "t:2: the client left; expected \"CWD {a|b}\"")]
    [TestCase("CWD a\r\nNOOP\r\n", "t:3: the client sent \"NOOP\"; expected the end of the conversation")]
    public void AClientThatStraysIsNamedWithTheLine(string commands, string? message) =>
        Assert.That(Play("> CWD {a|b}\n< 250", async (_, client) =>
            {
                await client.WriteAsync(Encoding.ASCII.GetBytes(commands));
                client.ShutdownSend();
                await TwoHosts.ReadToEndAsync(client);
            })?.Message, Is.EqualTo(message));

    [Test]
    public void ASilentClientStrays() =>
        Assert.That(
            Play("> NOOP\n< 200", (_, client) => TwoHosts.ReadToEndAsync(client))?.Message,
            Does.StartWith("t:2: the client fell silent")
        );

    [TestCase("abcdef", null)]
    [TestCase("abcdeF", "t:7: the client sent data that differs from byte 5 on")]
    public void AnUploadIsCompared(string upload, string? message) =>
        Assert.That(Play("> PORT {h1,h2,h3,h4},{p1,p2}\n< 200\n> STOR a\n< 150\n>> abc\n>> def\n< 226", async (hosts, client) =>
            {
                using var listener = hosts.Client.Listen(new IPEndPoint(IPAddress.Any, 1025));
                await client.WriteAsync("PORT 10,0,2,99,4,1\r\nSTOR a\r\nQUIT\r\n"u8.ToArray());
                using (var data = await listener.AcceptAsync(CancellationToken.None))
                    await data.WriteAsync(Encoding.ASCII.GetBytes(upload));
                await hosts.WaitAsync(1);
            })?.Message, Is.EqualTo(message));

    [TestCase("USER a\r\nPASS b\r\nSYST\r\nCWD a\r\nEPSV\r\nTYPE I\r\nRETR b\r\n", null)]
    [TestCase("CWD a\r\nRETR b\r\n", null)]
    [TestCase("SYST\r\n", "t:2: the client sent \"SYST\"; expected \"CWD a\"")]
    [TestCase("CWD a\r\nUSER a\r\n", "t:4: the client sent \"USER a\"; expected \"RETR b\"")]
    public void ALoginAndAPasvThatAreLeftOutAreSupplied(string commands, string? message) =>
        Assert.That(Play("> CWD a\n< 250\n> RETR b\n< 550", async (_, client) =>
            {
                await client.WriteAsync(Encoding.ASCII.GetBytes(commands));
                client.ShutdownSend();
                await TwoHosts.ReadToEndAsync(client);
            }, fillsGaps: true)?.Message, Is.EqualTo(message));

    [Test]
    public void AClientMayKeepOneConnectionOpenWhileItMakesTheNext() =>
        Assert.That(Play("> NOOP\n< 200\n! connect\n> QUIT\n< 221", async (hosts, client) =>
            {
                await client.WriteAsync("NOOP\r\n"u8.ToArray());
                await hosts.WaitAsync(1);
                using var second = await hosts.Client.ConnectAsync(client.RemoteEndPoint, null, CancellationToken.None);
                await second.WriteAsync("QUIT\r\n"u8.ToArray());
                await TwoHosts.ReadToEndAsync(second);
            }, fillsGaps: true), Is.Null);

    private static Mismatch? Play(string lines, Func<TwoHosts, Connection, Task> act, bool fillsGaps = false)
    {
        var hosts = new TwoHosts();
        return hosts.Simulator.Run(async () =>
        {
            using var listener = hosts.Server.Listen(new IPEndPoint(IPAddress.Any, 21));
            var mock = new MockServer(Stage.Parse(lines), hosts.Server, hosts.Simulator.Clock) { FillsGaps = fillsGaps };
            var playing = mock.PlayAsync(listener, CancellationToken.None);
            using (var client = await hosts.Client.ConnectAsync(listener.LocalEndPoint, null, CancellationToken.None))
                await act(hosts, client);
            return await playing;
        });
    }
}
