using System.Globalization;

namespace Conformance.Benchmarks;

internal static class FtpBenchmarks
{
    /// <summary>curl fetches 1 GiB from the page cache, from ftpd and from vsftpd.</summary>
    public static Task DownloadAsync() =>
        Scratch.InDirectoryAsync(async root =>
        {
            Scratch.WriteRandom(Path.Join(root, "small"), 16);
            Scratch.WriteRandom(Path.Join(root, "large"), 1024);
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
                $"download: ftpd {speeds[0]:0} MB/s, vsftpd {speeds[1]:0} MB/s, ratio {speeds[0] / speeds[1]:0.00} (target 1.0 or more)"
            );
            Console.WriteLine(
                $"          ftpd's peak memory: {before:0} MiB after 16 MiB files, {ours.PeakMebibytes:0} MiB after 1 GiB files"
            );
        });

    /// <summary>urlget and curl fetch 1 GiB and 1 KiB from pyftpdlib.</summary>
    public static Task UrlGetAsync() =>
        Scratch.InDirectoryAsync(async root =>
        {
            Scratch.WriteRandom(Path.Join(root, "large"), 1024);
            await File.WriteAllBytesAsync(Path.Join(root, "small"), new byte[1024]);
            using var server = await Server.PeerAsync("pyftpdlib", root);
            var largeUrl = $"{server.Url}large";
            var smallUrl = $"{server.Url}small";
            var ftp = $"printf 'user tester secret\\nget large -\\n' | \"$0\" ftp -np 127.0.0.1 {server.Port}";

            var large = await Measure.InTurnsAsync(
                Timed(Server.Conform, "urlget", largeUrl),
                Timed("curl", "-sS", largeUrl),
                Timed("sh", "-c", ftp, Server.Conform)
            );
            var small = await Measure.InTurnsAsync(Timed(Server.Conform, "urlget", smallUrl), Timed("curl", "-sS", smallUrl));
            var largeMebibytes = await UrlGetMebibytesAsync(largeUrl);
            var smallMebibytes = await UrlGetMebibytesAsync(smallUrl);

            Console.WriteLine(
                $"urlget:   1 GiB in {large[0]:0.00} s, curl {large[1]:0.00} s, speed ratio {large[1] / large[0]:0.00} (target 0.9 or more)"
            );
            Console.WriteLine($"          with ftp in {large[2]:0.00} s, speed ratio {large[1] / large[2]:0.00}");
            Console.WriteLine($"          peak memory {largeMebibytes:0} MiB, and {smallMebibytes:0} MiB for 1 KiB");
            Console.WriteLine(
                $"          1 KiB in {small[0] * 1000:0} ms, curl {small[1] * 1000:0.0} ms, "
                    + $"ratio {small[0] / small[1]:0.0} (target 6 or less)"
            );
        });

    /// <summary>The whole suite against ftpd, beside one curl process fetching 1 KiB from it for each scenario.</summary>
    public static Task CheckAsync() =>
        Scratch.InDirectoryAsync(async root =>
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

    /// <summary>A check of one scenario, which is nearly all start-up, beside the same by the build that CONFORM_BEFORE names.</summary>
    public static Task StartAsync() =>
        Scratch.InDirectoryAsync(async root =>
        {
            using var server = await Server.OursAsync(root);
            Func<Task<double>> Check(string conform) =>
                async () => (await Measure.RunAsync(conform, "check", "--only", "ftp.noop", server.Url)).Seconds;

            if (Environment.GetEnvironmentVariable("CONFORM_BEFORE") is not { Length: > 0 } before)
            {
                var alone = await Measure.InTurnsAsync(Check(Server.Conform));
                Console.WriteLine($"start:    {alone[0] * 1000:0} ms; set CONFORM_BEFORE to compare with another build");
                return;
            }

            var seconds = await Measure.InTurnsAsync(Check(Server.Conform), Check(before));
            Console.WriteLine(
                $"start:    {seconds[0] * 1000:0} ms, the other build {seconds[1] * 1000:0} ms, "
                    + $"ratio {seconds[0] / seconds[1]:0.00} (target 0.5 or less)"
            );
        });

    /// <summary>The seconds that a command takes with its output thrown away.</summary>
    private static Func<Task<double>> Timed(params string[] command) =>
        async () => (await Measure.RunAsync("sh", ["-c", "exec \"$@\" >/dev/null", "sh", .. command])).Seconds;

    private static async Task<double> UrlGetMebibytesAsync(string url)
    {
        var run = await Measure.RunAsync("sh", "-c", "/usr/bin/time -f %M \"$0\" urlget \"$1\" 2>&1 >/dev/null", Server.Conform, url);
        return double.Parse(run.Output, CultureInfo.InvariantCulture) / 1024;
    }
}
