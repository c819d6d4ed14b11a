using System.Diagnostics;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Conformance.Benchmarks;

/// <summary>Thousands of clients log in and wait for each other. Then all at once upload a file of their own and fetch it back.</summary>
internal static class ClientsBenchmark
{
    private const int Clients = 5000;
    private const int FileLength = 256 * 1024;

    // Far longer than a run takes. It turns a hang into errors.
    private static readonly TimeSpan TimeLimit = TimeSpan.FromMinutes(5);

    public static async Task RunAsync()
    {
        await Scratch.InDirectoryAsync(root => RunAsync(root, usesTls: false));
        await Scratch.InDirectoryAsync(root => RunAsync(root, usesTls: true));
    }

    private static async Task RunAsync(string root, bool usesTls)
    {
        var pem = Path.Join(root, "certificate.pem");
        var trust = usesTls ? MakeCertificate(pem) : null;
        // The one more is the connection that finds out whether the server has started.
        string[] options = ["--max-connections", $"{Clients + 1}"];
        using var server = await Server.OursAsync(root, usesTls ? [.. options, "--cert", pem] : options);
        using var limit = new CancellationTokenSource(TimeLimit);
        var clients = Enumerable.Range(0, Clients).Select(_ => new LoadClient(trust, limit.Token)).ToArray();
        var errors = new string?[Clients];

        // A client's file starts at its own place in these bytes, so no two files are the same.
        var bytes = new byte[Clients + FileLength];
        Random.Shared.NextBytes(bytes);

        async Task TryAsync(int number, Func<LoadClient, Task> step)
        {
            try
            {
                if (errors[number] is null)
                    await step(clients[number]);
            }
            catch (Exception error) when (error is IOException or SocketException or AuthenticationException or OperationCanceledException)
            {
                errors[number] = error.Message;
            }
        }

        Task LogInAsync(int number) => TryAsync(number, client => client.LogInAsync(server.Port));
        Task RoundTripAsync(int number) =>
            TryAsync(number, client => client.RoundTripAsync($"{number}", bytes.AsMemory(number, FileLength)));

        var start = Stopwatch.GetTimestamp();
        await Task.WhenAll(Enumerable.Range(0, Clients).Select(LogInAsync));
        var loginSeconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        var loginMebibytes = server.PeakMebibytes;
        await Task.WhenAll(Enumerable.Range(0, Clients).Select(RoundTripAsync));
        var seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;

        var failures = errors.OfType<string>().ToList();
        Console.WriteLine(
            $"clients:  {Clients} at once {(usesTls ? "with" : "without")} TLS, {failures.Count} errors (target 0), "
                + $"{seconds:0.0} s, peak memory {server.PeakMebibytes:0} MiB"
        );
        Console.WriteLine($"          all were logged in after {loginSeconds:0.0} s, in {loginMebibytes:0} MiB");
        foreach (var (message, count) in failures.CountBy(message => message))
            Console.WriteLine($"          {count} times: {message}");
        Array.ForEach(clients, client => client.Dispose());
    }

    /// <summary>Writes a certificate and its key, of the kind that ftpd would make for itself. Returns a policy that trusts it.</summary>
    private static X509ChainPolicy MakeCertificate(string path)
    {
        using var key = RSA.Create(2048);
        var request = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        using var certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        File.WriteAllLines(path, [certificate.ExportCertificatePem(), key.ExportPkcs8PrivateKeyPem()]);
        return new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            CustomTrustStore = { X509CertificateLoader.LoadCertificate(certificate.RawData) },
            RevocationMode = X509RevocationMode.NoCheck,
        };
    }
}
