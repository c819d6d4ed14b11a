using System.Buffers.Binary;
using System.Net;
using System.Text;
using Conformance.Apps.Text;
using Conformance.Stack.Sockets;
using Org.BouncyCastle.Tls;
using Org.BouncyCastle.Tls.Crypto.Impl.BC;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>
/// The probe's TLS client. It is not <c>SslStream</c>, which our ftpd uses, because a judge must see close_notify and must
/// resume one chosen session on each data connection, as many servers demand. Certificates are not checked.
/// </summary>
internal sealed class ProbeTls : AsyncStream
{
    private const int HeaderLength = 5;

    private readonly Connection _connection;
    private readonly TlsClientProtocol _protocol = new();
    private readonly byte[] _record = new byte[HeaderLength + ushort.MaxValue];
    private readonly Lock _lock = new();
    private Client? _client;

    private ProbeTls(Connection connection) => _connection = connection;

    public bool PeerSentCloseNotify => _client!.HeardCloseNotify;

    /// <summary>Shakes hands, offering the session of <paramref name="control"/> if there is one.</summary>
    /// <exception cref="IOException">The handshake failed.</exception>
    public static async ValueTask<ProbeTls> ConnectAsync(
        Connection connection,
        string host,
        bool tls13,
        ProbeTls? control,
        CancellationToken cancellation
    )
    {
        var tls = new ProbeTls(connection) { _client = new Client(host, tls13, control?._client!.Session) };
        tls._protocol.Connect(tls._client);
        await tls.FlushOutputAsync(cancellation);
        while (tls._protocol.IsHandshaking)
        {
            if (!await tls.ReceiveRecordAsync(cancellation))
                throw new IOException("the server closed the connection");
            await tls.FlushOutputAsync(cancellation);
        }

        return tls;
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        while (_protocol.GetAvailableInputBytes() == 0)
        {
            if (_protocol.IsClosed || !await ReceiveRecordAsync(cancellationToken))
                return 0;
        }

        var count = _protocol.ReadInput(_record, 0, Math.Min(buffer.Length, _record.Length));
        _record.AsMemory(0, count).CopyTo(buffer);
        return count;
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        lock (_lock)
            _protocol.WriteApplicationData(buffer.Span);
        return FlushOutputAsync(cancellationToken);
    }

    public ValueTask SendCloseNotifyAsync(CancellationToken cancellation)
    {
        lock (_lock)
            _protocol.Close();
        return FlushOutputAsync(cancellation);
    }

    /// <summary>After our close_notify, reads the peer's without reading any plain text that follows it.</summary>
    public async ValueTask<bool> SkipCloseNotifyAsync(CancellationToken cancellation) =>
        PeerSentCloseNotify || await ReadRecordAsync(cancellation) > 0;

    private async ValueTask<int> ReadRecordAsync(CancellationToken cancellation)
    {
        var header = await _connection.ReadAtLeastAsync(
            _record.AsMemory(0, HeaderLength),
            HeaderLength,
            throwOnEndOfStream: false,
            cancellation
        );
        if (header == 0)
            return 0;
        if (header < HeaderLength || _record[0] is < 20 or > 23 || _record[1] != 3)
            throw new IOException($"\"{WireText.Decode(_record.AsSpan(0, header))}\" is not the start of a TLS record");
        int length = BinaryPrimitives.ReadUInt16BigEndian(_record.AsSpan(3));
        await _connection.ReadExactlyAsync(_record, HeaderLength, length, cancellation);
        return HeaderLength + length;
    }

    private async ValueTask<bool> ReceiveRecordAsync(CancellationToken cancellation)
    {
        var length = await ReadRecordAsync(cancellation);
        lock (_lock)
        {
            if (length == 0 || _protocol.IsClosed)
                return false;
            _protocol.OfferInput(_record, 0, length);
            return true;
        }
    }

    private ValueTask FlushOutputAsync(CancellationToken cancellation)
    {
        lock (_lock)
        {
            var output = new byte[_protocol.GetAvailableOutputBytes()];
            _protocol.ReadOutput(output, 0, output.Length);
            return _connection.WriteAsync(output, cancellation);
        }
    }

    private sealed class Client(string host, bool tls13, TlsSession? offered) : DefaultTlsClient(new BcTlsCrypto()), TlsAuthentication
    {
        private byte[]? _id;
        private SessionParameters? _parameters;

        public bool HeardCloseNotify { get; private set; }

        /// <summary>A copy, because the library voids a session when a connection that used it ends abruptly.</summary>
        public TlsSession? Session => _parameters is null ? null : TlsUtilities.ImportSession(_id, _parameters.Copy());

        public override TlsAuthentication GetAuthentication() => this;

        public override TlsSession? GetSessionToResume() => offered;

        public override void NotifyHandshakeComplete() =>
            (_id, _parameters) = (m_context.ResumableSession?.SessionID, m_context.ResumableSession?.ExportSessionParameters());

        public override void NotifyAlertReceived(short alertLevel, short alertDescription) =>
            HeardCloseNotify |= alertDescription == AlertDescription.close_notify;

        // The default gives up on servers without RFC 5746, which is not what is being judged.
        public override void NotifySecureRenegotiation(bool secureRenegotiation) { }

        public void NotifyServerCertificate(TlsServerCertificate serverCertificate) { }

        public TlsCredentials? GetClientCredentials(CertificateRequest certificateRequest) => null;

        // The library can resume only TLS 1.2 sessions, so 1.3 is for servers that speak nothing else.
        protected override ProtocolVersion[] GetSupportedVersions() =>
            tls13 ? ProtocolVersion.TLSv13.Only() : ProtocolVersion.TLSv12.DownTo(ProtocolVersion.TLSv10);

        protected override int[] GetSupportedCipherSuites() =>
            [
                .. base.GetSupportedCipherSuites(),
                CipherSuite.TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384,
                CipherSuite.TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384,
            ];

        protected override IList<ServerName>? GetSniServerNames() =>
            IPAddress.TryParse(host, out _) ? null : [new ServerName(NameType.host_name, Encoding.ASCII.GetBytes(host))];
    }
}
