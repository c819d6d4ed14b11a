using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Conformance.Benchmarks;

/// <summary>An FTP server in a process of its own, on loopback.</summary>
internal sealed class Server(Process process, int port) : IDisposable
{
    /// <summary>The executable that is measured: the one that CONFORM names, or else the one built with the benchmarks.</summary>
    public static string Conform { get; } =
        Environment.GetEnvironmentVariable("CONFORM") is { Length: > 0 } path ? path : Path.Join(AppContext.BaseDirectory, "conform");

    public int Port => port;

    public string Url => $"ftp://tester:secret@127.0.0.1:{port}/";

    public double PeakMebibytes
    {
        get
        {
            process.Refresh();
            return process.PeakWorkingSet64 / 1048576.0;
        }
    }

    public static Task<Server> OursAsync(string root, params string[] options) =>
        StartAsync(port =>
            new(Conform, ["ftpd", "--root", root, "--port", port, "--user", "tester", "--password", "secret", .. options])
            {
                RedirectStandardOutput = true,
            }
        );

    public static Task<Server> PeerAsync(string name, string root) =>
        StartAsync(port => new("bash", [Path.Join(AppContext.BaseDirectory, "peer"), name, port, root]) { RedirectStandardError = true });

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
    }

    private static async Task<Server> StartAsync(Func<string, ProcessStartInfo> command)
    {
        int port;
        using (var free = new TcpListener(IPAddress.Loopback, 0))
        {
            free.Start();
            port = ((IPEndPoint)free.LocalEndpoint).Port;
        }

        var process = Process.Start(command($"{port}"))!;
        // Some peers log every command, which is worth seeing only if they do not start.
        var log = process.StartInfo.RedirectStandardError ? process.StandardError.ReadToEndAsync() : Task.FromResult("");
        var server = new Server(process, port);
        for (var tries = 0; tries < 600; tries++)
        {
            try
            {
                using var client = new TcpClient();
                await client.ConnectAsync(IPAddress.Loopback, port);
                return server;
            }
            catch (SocketException)
            {
                await Task.Delay(100);
            }
        }

        server.Dispose();
        throw new InvalidOperationException($"the server did not start\n{await log}");
    }
}
