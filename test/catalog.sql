-- All that the catalogs say of the extension's objects, one line for each, without any OID.
WITH member AS (SELECT classid, objid FROM pg_depend
	WHERE refclassid = 'pg_extension'::regclass AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'eod') AND deptype = 'e'),
detail (classid, objid, owner, privileges, definition) AS (
	SELECT tableoid, oid, proowner, proacl, CASE prokind WHEN 'a' THEN pg_get_function_arguments(oid) ELSE pg_get_functiondef(oid) END
	FROM pg_proc WHERE oid IN (SELECT objid FROM member)
	UNION ALL SELECT tableoid, oid, relowner, relacl, pg_get_viewdef(oid) FROM pg_class WHERE oid IN (SELECT objid FROM member)
	UNION ALL SELECT tableoid, oid, typowner, typacl, concat_ws(' ', typtype, typinput, typoutput,
		ARRAY(SELECT attname || ' ' || atttypid::regtype FROM pg_attribute WHERE attrelid = typrelid AND attnum > 0 ORDER BY attnum),
		ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder)) FROM pg_type t
	UNION ALL SELECT tableoid, oid, evtowner, NULL, concat_ws(' ', evtevent, evttags, evtenabled) FROM pg_event_trigger
	UNION ALL SELECT tableoid, oid, NULL, NULL, concat_ws(' ', castcontext, castmethod) FROM pg_cast)
SELECT jsonb_build_object('object', pg_describe_object(classid, objid, 0),
	'owner', owner::regrole, 'privileges', privileges, 'definition', definition,
	'first privileges', (SELECT initprivs FROM pg_init_privs WHERE (classoid, objoid, objsubid) = (m.classid, m.objid, 0)),
	'comment', (SELECT description FROM pg_description WHERE (classoid, objoid, objsubid) = (m.classid, m.objid, 0)),
	'depends on', ARRAY(
		SELECT deptype::text || ' ' || pg_describe_object(refclassid, refobjid, refobjsubid) FROM pg_depend d
		WHERE (d.classid, d.objid) = (m.classid, m.objid)
		UNION ALL SELECT deptype::text || ' ' || refobjid::regrole FROM pg_shdepend d
		WHERE (d.classid, d.objid) = (m.classid, m.objid) AND dbid = (SELECT oid FROM pg_database WHERE datname = current_database())
		ORDER BY 1))
FROM member m LEFT JOIN detail USING (classid, objid)
ORDER BY pg_describe_object(classid, objid, 0);
