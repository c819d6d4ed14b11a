using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Conformance.Tests.Support;

/// <summary>A real FTP server on loopback, started by tests/peers/peer and serving a new directory.</summary>
internal sealed class Peer : IDisposable
{
    private static int _lastPort = 20_000 + Environment.ProcessId % 100 * 100;

    private readonly Process _process;

    private Peer(string name, string tls, bool ipv6, Dictionary<string, string> settings)
    {
        Port = FreePort();
        Authority = $"{(ipv6 ? "[::1]" : "127.0.0.1")}:{Port}";
        Process.Start("chown", ["1234:1234", Root.Path]).WaitForExit();
        _process = Outside.Start(
            "bash",
            [Repository.PathOf("tests/peers/peer"), name, $"{Port}", Root.Path],
            null,
            new(settings) { ["PEER_TLS"] = tls, ["PEER_IPV6"] = ipv6 ? "1" : "" }
        );
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public TemporaryDirectory Root { get; } = new();

    public int Port { get; }

    public string Authority { get; }

    public string Url => $"ftp://tester:secret@{Authority}/";

    /// <summary><paramref name="settings"/> are further variables for the script.</summary>
    public static async Task<Peer> StartAsync(string name, string tls = "", bool ipv6 = false, Dictionary<string, string>? settings = null)
    {
        Outside.Require(OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess, $"root on Debian to run {name}");
        Outside.Require(
            File.Exists(Path.Join(Path.GetTempPath(), "conform-peers", name, "ready")),
            $"{name}; \"tests/peers/peer {name} install\" fetches it"
        );
        var peer = new Peer(name, tls, ipv6, settings ?? []);
        for (var tries = 0; tries < 600 && !peer._process.HasExited; tries++)
        {
            try
            {
                using var client = new TcpClient();
                await client.ConnectAsync(IPEndPoint.Parse(peer.Authority));
                return peer;
            }
            catch (SocketException)
            {
                await Task.Delay(100);
            }
        }

        peer.Dispose();
        throw new InvalidOperationException($"{name} did not start");
    }

    /// <summary>A port below the range that the OS hands out, so that no other test's connection can take it first.</summary>
    public static int FreePort()
    {
        while (true)
        {
            try
            {
                using var listener = new TcpListener(IPAddress.Loopback, Interlocked.Increment(ref _lastPort));
                listener.Start();
                return ((IPEndPoint)listener.LocalEndpoint).Port;
            }
            catch (SocketException)
            {
                // Taken; try the next.
            }
        }
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
        Root.Dispose();
    }
}
