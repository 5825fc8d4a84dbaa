# Two coordinators of one Postgres, behind one name. docs/guides/deploy.md makes the secrets that they need.
apiVersion: v1
kind: Service
metadata:
  name: psibound
spec:
  selector:
    app.kubernetes.io/name: psibound-coordinator
  ports:
    - name: grpc
      port: 7919
      targetPort: grpc
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: psibound-coordinator
spec:
  replicas: 2
  # A new release may migrate the database, so the old one must be gone first. Workers compute on meanwhile.
  strategy:
    type: Recreate
  selector:
    matchLabels:
      app.kubernetes.io/name: psibound-coordinator
  template:
    metadata:
      labels:
        app.kubernetes.io/name: psibound-coordinator
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "7920"
    spec:
      automountServiceAccountToken: false
      # Or the service would set PSIBOUND_* variables of its own.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 7919
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: coordinator
          image: psibound
          args: [coordinator, --listen=0.0.0.0:7919, --advertise=psibound, --access-dir=/access, --http=0.0.0.0:7920]
          env:
            - name: PSIBOUND_DB
              valueFrom:
                secretKeyRef:
                  name: psibound-database
                  key: url
            - name: PSIBOUND_ACCESS
              value: /access/admin.toml
            - name: PSIBOUND_LOG_FORMAT
              value: json
          ports:
            - name: grpc
              containerPort: 7919
            - name: http
              containerPort: 7920
          # No liveness probe: a restart would not mend a database.
          readinessProbe:
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 5
          resources:
            requests:
              cpu: 500m
              memory: 512Mi
            limits:
              memory: 2Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: access
              mountPath: /access
              readOnly: true
      volumes:
        - name: access
          secret:
            secretName: psibound-access
            defaultMode: 0440
