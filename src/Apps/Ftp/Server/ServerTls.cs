using System.Net;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Server;

/// <summary>The server's side of TLS, on control and data connections alike.</summary>
internal static class ServerTls
{
    // Every certificate has the first two already, and the others are nobody's address.
    private static readonly IPAddress[] Unlisted = [IPAddress.Loopback, IPAddress.IPv6Loopback, IPAddress.Any, IPAddress.IPv6Any];

    /// <summary>A throwaway certificate for localhost and <paramref name="address"/>, which no client will trust unless told to.</summary>
    public static SslStreamCertificateContext SelfSigned(DateTimeOffset now, IPAddress? address = null)
    {
        // RSA signatures have a fixed length, so a simulated handshake has the same frame sizes every time.
        using var key = RSA.Create(2048);
        var request = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName("localhost");
        names.AddIpAddress(IPAddress.Loopback);
        names.AddIpAddress(IPAddress.IPv6Loopback);
        if (address is not null && !Unlisted.Contains(address))
            names.AddIpAddress(address);
        request.CertificateExtensions.Add(names.Build());
        using var signed = request.Create(
            request.SubjectName,
            X509SignatureGenerator.CreateForRSA(key, RSASignaturePadding.Pkcs1),
            now.AddDays(-1),
            now.AddYears(1),
            [1, .. RandomNumberGenerator.GetBytes(15)]
        );
        return Context(signed.CopyWithPrivateKey(key), null);
    }

    /// <summary>A certificate, any intermediates after it, and its key, from PEM text.</summary>
    public static SslStreamCertificateContext FromPem(string certificates, string key)
    {
        var chain = new X509Certificate2Collection();
        chain.ImportFromPem(certificates);
        return Context(X509Certificate2.CreateFromPem(certificates, key), chain);
    }

    public static async Task<SslStream> AcceptAsync(
        Connection connection,
        TimeProvider clock,
        FtpServerOptions options,
        CancellationToken cancellation
    )
    {
        using var deadline = new Deadline(clock, options.ConnectTimeout, cancellation);
        // The time starts again with each of our few flights. When thousands shake hands at once, most of the wait is our own.
        var transport = new TicketDelay(connection) { OnFlight = deadline.Renew };
        var tls = new SslStream(transport, leaveInnerStreamOpen: true);
        try
        {
            await tls.AuthenticateAsServerAsync(
                new SslServerAuthenticationOptions { ServerCertificateContext = options.Certificate },
                deadline.Token
            );
            transport.OnFlight = null;
            return tls;
        }
        catch
        {
            tls.Dispose();
            throw;
        }
    }

    // Windows cannot use a key that exists only in memory until it has been through PKCS #12.
    private static SslStreamCertificateContext Context(X509Certificate2 certificate, X509Certificate2Collection? chain) =>
        SslStreamCertificateContext.Create(
            OperatingSystem.IsWindows() ? X509CertificateLoader.LoadPkcs12(certificate.Export(X509ContentType.Pkcs12), null) : certificate,
            chain,
            offline: true
        );

    /// <summary>
    /// Holds TLS 1.3's session tickets back until there is something else to send. An uploading client never reads them,
    /// and closing a socket with unread bytes resets it, which throws away the end of the upload.
    /// </summary>
    private sealed class TicketDelay(Connection connection) : AsyncStream
    {
        private const byte EncryptedRecord = 23;

        private byte[]? _tickets;

        /// <summary>Hears of each write of the handshake, and is null once that has ended.</summary>
        public Action? OnFlight { get; set; }

        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
            connection.ReadAsync(buffer, cancellationToken);

        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
        {
            OnFlight?.Invoke();
            if (_tickets is not null)
                (buffer, _tickets) = ((byte[])[.. _tickets, .. buffer.Span], null);
            // Every flight of the handshake itself begins with a record in the clear.
            if (OnFlight is null || buffer.Span is not [EncryptedRecord, ..])
                return connection.WriteAsync(buffer, cancellationToken);
            _tickets = buffer.ToArray();
            return default;
        }
    }
}
