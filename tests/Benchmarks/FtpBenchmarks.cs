using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Conformance.Benchmarks;

internal static class FtpBenchmarks
{
    private const int Mebibyte = 1 << 20;

    /// <summary>curl fetches 1 GiB from the page cache, from ftpd and from vsftpd.</summary>
    public static Task DownloadAsync() =>
        InDirectoryAsync(async root =>
        {
            WriteRandom(Path.Join(root, "small"), 16);
            WriteRandom(Path.Join(root, "large"), 1024);
            using var ours = await Server.OursAsync(root);
            using var vsftpd = await Server.PeerAsync("vsftpd", root);
            static async Task<double> SpeedAsync(string url) =>
                double.Parse(
                    (await Measure.RunAsync("curl", "-sS", "-o", "/dev/null", "-w", "%{speed_download}", url)).Output,
                    CultureInfo.InvariantCulture
                ) / 1e6;

            await Measure.InTurnsAsync(() => SpeedAsync($"{ours.Url}small"));
            var before = ours.PeakMebibytes;
            var speeds = await Measure.InTurnsAsync(() => SpeedAsync($"{ours.Url}large"), () => SpeedAsync($"{vsftpd.Url}large"));

            Console.WriteLine(
                $"download: ftpd {speeds[0]:0} MB/s, vsftpd {speeds[1]:0} MB/s, ratio {speeds[0] / speeds[1]:0.00} (target 0.9 or more)"
            );
            Console.WriteLine(
                $"          ftpd's peak memory: {before:0} MiB after 16 MiB files, {ours.PeakMebibytes:0} MiB after 1 GiB files"
            );
        });

    /// <summary>urlget beside curl for 1 GiB, and beside an empty .NET program for 1 KiB.</summary>
    public static Task UrlGetAsync() =>
        InDirectoryAsync(async root =>
        {
            WriteRandom(Path.Join(root, "large"), 1024);
            await File.WriteAllBytesAsync(Path.Join(root, "small"), new byte[1024]);
            var empty = Path.Join(root, "empty");
            await Measure.RunAsync("dotnet", "new", "console", "-o", empty);
            await File.WriteAllTextAsync(Path.Join(empty, "Program.cs"), "return 0;");
            await Measure.RunAsync("dotnet", "build", empty, "-c", "Release", "-o", Path.Join(empty, "out"), "--disable-build-servers");
            using var server = await Server.OursAsync(root);
            static Func<Task<double>> Timed(params string[] command) =>
                async () => (await Measure.RunAsync("sh", ["-c", "exec \"$@\" >/dev/null", "sh", .. command])).Seconds;

            var large = await Measure.InTurnsAsync(
                Timed(Server.Conform, "urlget", $"{server.Url}large"),
                Timed("curl", "-sS", $"{server.Url}large"),
                Timed("sh", "-c", $"printf 'user tester secret\\nget large -\\n' | {Server.Conform} ftp -np 127.0.0.1 {server.Port}")
            );
            async Task<double> PeakMebibytesAsync(string name) =>
                double.Parse(
                    (
                        await Measure.RunAsync(
                            "sh",
                            "-c",
                            $"/usr/bin/time -f %M {Server.Conform} urlget {server.Url}{name} 2>&1 >/dev/null"
                        )
                    ).Output,
                    System.Globalization.CultureInfo.InvariantCulture
                ) / 1024;
            var small = await Measure.InTurnsAsync(
                Timed(Server.Conform, "urlget", $"{server.Url}small"),
                Timed(Path.Join(empty, "out", "empty"))
            );

            Console.WriteLine(
                $"urlget:   1 GiB in {large[0]:0.00} s, curl {large[1]:0.00} s, speed ratio {large[1] / large[0]:0.00} (target 0.9 or more)"
            );
            Console.WriteLine($"          with ftp in {large[2]:0.00} s, speed ratio {large[1] / large[2]:0.00}");
            Console.WriteLine(
                $"          peak memory {await PeakMebibytesAsync("large"):0} MiB, and {await PeakMebibytesAsync("small"):0} MiB for 1 KiB"
            );
            Console.WriteLine(
                $"          1 KiB in {small[0] * 1000:0} ms, an empty program {small[1] * 1000:0} ms, "
                    + $"ratio {small[0] / small[1]:0.0} (target 4 or less)"
            );
        });

    /// <summary>500 clients log in and wait for each other. Then each uploads a file of its own and fetches it back.</summary>
    public static Task ManyClientsAsync() =>
        InDirectoryAsync(async root =>
        {
            const int Clients = 500;
            using var ours = await Server.OursAsync(root);
            var start = Stopwatch.GetTimestamp();
            var sessions = await Task.WhenAll(Enumerable.Range(0, Clients).Select(_ => Client.LogInAsync(ours.Port)));
            var results = await Task.WhenAll(sessions.Select((session, number) => session.RoundTripsAsync(number)));
            Array.ForEach(sessions, session => session.Dispose());

            Console.WriteLine(
                $"clients:  {Clients} at once, {results.Count(good => !good)} errors (target 0), "
                    + $"{Stopwatch.GetElapsedTime(start).TotalSeconds:0.0} s, peak memory {ours.PeakMebibytes:0} MiB"
            );
        });

    /// <summary>The whole suite against ftpd, beside one curl process fetching 1 KiB from it for each scenario.</summary>
    public static Task CheckAsync() =>
        InDirectoryAsync(async root =>
        {
            await File.WriteAllBytesAsync(Path.Join(root, "file"), new byte[1024]);
            using var ours = await Server.OursAsync(root);
            var count = (await Measure.RunAsync(Server.Conform, "check", ours.Url, "--list")).Output.Count(letter => letter == '\n');

            var seconds = await Measure.InTurnsAsync(
                async () => (await Measure.RunAsync(Server.Conform, "check", ours.Url, "--strict")).Seconds,
                async () =>
                    (await Measure.RunAsync("sh", "-ec", $"for i in $(seq {count}); do curl -sS -o /dev/null {ours.Url}file; done")).Seconds
            );

            Console.WriteLine(
                $"check:    {count} scenarios in {seconds[0]:0.0} s, {count} curl fetches in {seconds[1]:0.0} s, "
                    + $"ratio {seconds[0] / seconds[1]:0.00} (target 3 or less)"
            );
        });

    private static async Task InDirectoryAsync(Func<string, Task> benchmark)
    {
        var root = Directory.CreateTempSubdirectory("conform-benchmark-");
        try
        {
            await benchmark(root.FullName);
        }
        finally
        {
            root.Delete(recursive: true);
        }
    }

    private static void WriteRandom(string path, int mebibytes)
    {
        using var file = File.Create(path);
        var block = new byte[Mebibyte];
        for (var i = 0; i < mebibytes; i++)
        {
            Random.Shared.NextBytes(block);
            file.Write(block);
        }

        file.Flush(flushToDisk: true);
    }

    private sealed class Client(TcpClient control) : IDisposable
    {
        private readonly StreamReader _replies = new(control.GetStream());

        public static async Task<Client> LogInAsync(int port)
        {
            var client = new Client(await ConnectAsync(port));
            foreach (
                var (command, code) in ((string?, string)[])
                    [(null, "220"), ("USER tester", "331"), ("PASS secret", "230"), ("TYPE I", "200")]
            )
            {
                await client.ExpectAsync(command, code);
            }

            return client;
        }

        public async Task<bool> RoundTripsAsync(int number)
        {
            var content = new byte[256 * 1024];
            new Random(number).NextBytes(content);
            using var received = new MemoryStream();
            try
            {
                await TransferAsync($"STOR {number}", data => data.WriteAsync(content).AsTask());
                await TransferAsync($"RETR {number}", data => data.CopyToAsync(received));
                return received.ToArray().SequenceEqual(content);
            }
            catch (Exception error) when (error is IOException or SocketException)
            {
                return false;
            }
        }

        public void Dispose()
        {
            _replies.Dispose();
            control.Dispose();
        }

        private static async Task<TcpClient> ConnectAsync(int port)
        {
            var client = new TcpClient();
            await client.ConnectAsync(IPAddress.Loopback, port);
            return client;
        }

        private async Task TransferAsync(string command, Func<Stream, Task> move)
        {
            using (var data = await ConnectAsync(int.Parse((await ExpectAsync("EPSV", "229")).Split('|')[3], CultureInfo.InvariantCulture)))
            {
                await ExpectAsync(command, "150");
                await move(data.GetStream());
            }

            await ExpectAsync(null, "226");
        }

        private async Task<string> ExpectAsync(string? command, string code)
        {
            if (command is not null)
                await control.GetStream().WriteAsync(Encoding.ASCII.GetBytes($"{command}\r\n"));
            var reply = await _replies.ReadLineAsync() ?? "";
            return reply.StartsWith(code, StringComparison.Ordinal) ? reply : throw new IOException($"{command}: {reply}");
        }
    }
}
